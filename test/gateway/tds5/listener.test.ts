import { publicEncrypt } from 'node:crypto';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { SYBASE } from '../../../src/dialect';
import type { Backend, ClientSession, Login, Request, Sink } from '../../../src/gateway/backend/model';
import { DEFAULT_LIMITS, SPARE_SOCKETS, type Limits } from '../../../src/gateway/limits';
import { listen, type Gateway } from '../../../src/gateway/listener';
import { Token } from '../../../src/gateway/tds5/tokens';
import { PacketType } from '../../../src/gateway/wire/packets';
import { replayMutations } from '../fuzz';
import { loginRecord, longText, packets, RawClient, Tokens } from './client';

// The listener and the packet layer alone, over a backend whose requests a test can hold up.

const column = (label: string, base: 'int' | 'varchar' | 'text') => ({ label, type: { base }, nullable: true });
const ROWS = Array.from({ length: 64 }, () => ['x'.repeat(1000)]);

class FakeSession implements ClientSession {
  database = 'master';
  language = 'us_english';
  processId = 1;
  textSize = 32_768;
  inTransaction = false;
  isClosed = false;
  batchesOfRows = 0;
  requests: Request[] = [];
  release = () => {};

  async execute(request: Request, sink: Sink) {
    this.requests.push(request);
    const text = request.kind === 'batch' ? request.text : '';
    if (request.kind === 'bulk-insert') for await (const rows of request.rows) this.batchesOfRows += rows.length;
    if (text === 'begin' || text === 'commit') this.inTransaction = text === 'begin';
    if (text === 'lose') throw new Error('gone');
    if (text === 'wait') await sink({ kind: 'message', number: 0, severity: 0, state: 1, line: 1, text: 'waiting' });
    if (text === 'wait') await new Promise<void>((resolve) => (this.release = resolve));
    await sink({ kind: 'columns', columns: [column('a', 'varchar')], orderBy: [], computes: [] });
    for (; text === 'endless' && !this.isClosed; this.batchesOfRows++) await sink({ kind: 'rows', rows: ROWS });
    await sink({ kind: 'rows', rows: [['1']] });
  }

  async columnsOf() {
    const columns = [{ ...column('a', 'int'), nullable: false }, column('b', 'varchar'), column('c', 'text')];
    return columns.map((each) => ({ ...each, hasDefault: false, computed: false }));
  }

  cancel() {
    this.release();
  }

  async close() {
    this.isClosed = true;
    this.release();
  }
}

let gateway: Gateway;
let sessions: FakeSession[];
let logins: Login[];
let log: string[];

async function start(limits: Partial<Limits> = {}) {
  [sessions, logins, log] = [[], [], []];
  const backend: Backend = {
    async logIn(login) {
      logins.push(login);
      sessions.push(new FakeSession());
      return { session: sessions.at(-1)!, messages: [] };
    },
    async close() {},
  };
  gateway = await listen({
    host: '127.0.0.1',
    port: 0,
    backend,
    source: { dialect: SYBASE, sourceVersion: 16, ignoreCase: false },
    certificate: undefined,
    limits: { ...DEFAULT_LIMITS, drainTimeout: 0.1, ...limits },
    log: (line) => log.push(line),
  });
}

afterEach(() => gateway.close());

async function loggedIn() {
  const client = await RawClient.connect(gateway.port);
  expect((await client.logIn({ user: 'ann' })).loginAnswer).toBe(5);
  return client;
}

async function until(condition: () => unknown) {
  while (!condition()) await sleep(5);
}

test('a password that overflows its field arrives whole', async () => {
  await start();
  const password = 'correct horse battery staple and then some';
  await (await RawClient.connect(gateway.port)).logIn({ user: 'ann', password });
  expect(logins).toMatchObject([{ user: 'ann', password }]);
});

test.each([
  ['with its nonce', 0xa1, 31, true, ['sésame']],
  ['in the exchange that has no nonce', 0x21, 15, true, ['sésame']],
  ['with the nonce of another login', 0xa1, 31, false, []],
])('an encrypted password, %s', async (_, security, id, isFresh, passwords) => {
  await start();
  const client = await RawClient.connect(gateway.port);
  const challenge = await client.logIn({ user: 'ann', security });
  expect(challenge.loginAnswer).toBe(7);
  const [, key, nonce = Buffer.alloc(0)] = challenge.outputs.map((each) => Buffer.from(each, 'hex'));
  const sealed = publicEncrypt(key, Buffer.concat([isFresh ? nonce : Buffer.alloc(32), Buffer.from('sésame')]));
  const answer = new Tokens();
  answer.out.bytes([Token.securityMessage, 3, 1, id, 0]);
  answer.parameters([{ type: 'e1ffffff7f', value: `00010000${sealed.toString('hex')}` }]);
  client.socket.write(packets(PacketType.tokens, answer.out.written));
  await client.channel.next();
  expect(logins.map(({ password }) => password)).toEqual(passwords);
});

describe('limits', () => {
  test('a login past the limit of connections is told so, and gets in once another has left', async () => {
    await start({ maxConnections: 2 });
    const [first] = [await loggedIn(), await loggedIn()];
    const third = await RawClient.connect(gateway.port);
    expect(await third.logIn({ user: 'cy' })).toMatchObject({ loginAnswer: 6, numbers: [1601] });
    await third.closed();
    first.close();
    await until(() => sessions[0].isClosed);
    await loggedIn();
  });

  test('sockets that never log in are bounded too', async () => {
    await start({ maxConnections: 1 });
    for (let count = 0; count <= SPARE_SOCKETS; count++) await RawClient.connect(gateway.port);
    await expect((await RawClient.connect(gateway.port)).logIn({})).rejects.toThrow('closed the connection');
  });

  test('a slow login is dropped, and an idle client that has logged in is not', async () => {
    await start({ loginTimeout: 1 });
    const idle = await loggedIn();
    const slow = await RawClient.connect(gateway.port);
    slow.socket.write(packets(PacketType.login5, loginRecord({})).subarray(0, 100));
    await slow.closed();
    expect(log).toEqual([expect.stringContaining('No login came within 1 s')]);
    expect((await idle.query('a')).texts).toEqual([['1']]);
  });

  test('a long request is refused before it has ended, and does not run', async () => {
    await start({ maxMessageBytes: 2000 });
    const client = await loggedIn();
    const request = packets(PacketType.tokens, new Tokens().language('a'.repeat(9000)).out.written);
    client.socket.write(request.subarray(0, 4096));
    expect((await client.answer()).messages[0].text).toContain('limit of 2000 bytes');
    client.socket.write(request.subarray(4096));
    await client.query('short');
    expect(sessions[0].requests).toMatchObject([{ text: 'short' }]);
  });

  test('prepared statements are bounded together', async () => {
    await start({ maxMessageBytes: 2000 });
    const client = await loggedIn();
    const prepare = async (id: string) => (await client.request((t) => t.dynamic(1, id, 'a'.repeat(1500)))).numbers;
    expect([await prepare('a'), await prepare('a'), await prepare('b')]).toEqual([[], [], [701]]);
    await client.request((t) => t.dynamic(4, 'a'));
    expect(await prepare('b')).toEqual([]);
  });

  test('a long login is dropped', async () => {
    await start();
    const client = await RawClient.connect(gateway.port);
    await expect(client.exchange(PacketType.login5, Buffer.alloc(200_000))).rejects.toThrow('closed the connection');
    expect(log).toEqual([expect.stringContaining('limit of 131072 bytes')]);
  });
});

test('rows wait for a client that does not read, and stop when it goes', async () => {
  await start();
  const client = await loggedIn();
  client.socket.write(packets(PacketType.tokens, new Tokens().language('endless').out.written));
  let before;
  do {
    before = sessions[0].batchesOfRows;
    await sleep(100);
  } while (before === 0 || sessions[0].batchesOfRows > before);
  // That is 64 MB, far more than the system's buffers hold.
  expect(before).toBeLessThan(1000);
  client.close();
  await until(() => sessions[0].isClosed);
});

test('a message reaches the client while its request is still running', async () => {
  await start();
  const client = await loggedIn();
  const answer = client.query('wait');
  expect(String(await once(client.socket, 'data'))).toContain('waiting');
  sessions[0].release();
  expect((await answer).texts).toEqual([['1']]);
});

test('a client is told when its session is lost', async () => {
  await start();
  const client = await loggedIn();
  expect((await client.query('lose')).numbers).toEqual([5702]);
  await client.closed();
  expect(log).toEqual([expect.stringContaining('Failed: gone')]);
});

test('an attention that comes with its request stops that from starting', async () => {
  await start();
  const client = await loggedIn();
  const request = packets(PacketType.tokens, new Tokens().language('wait').out.written);
  client.socket.write(Buffer.concat([request, packets(PacketType.attention, Buffer.alloc(0))]));
  await client.answer();
  expect((await client.answer()).endings).toEqual([{ status: 0x20 }]);
  expect(sessions[0].requests).toEqual([]);
});

describe('stopping', () => {
  test('closes idle clients, and waits for running requests and open transactions', async () => {
    await start({ drainTimeout: 60 });
    const [idle, running, open] = [await loggedIn(), await loggedIn(), await loggedIn()];
    await open.query('begin');
    const answer = running.query('wait');
    await until(() => sessions[1].requests.length > 0);

    const closing = gateway.close();
    await idle.closed();
    await expect(RawClient.connect(gateway.port)).rejects.toThrow('ECONNREFUSED');
    sessions[1].release();
    expect((await answer).texts).toEqual([['1']]);
    await running.closed();
    await open.query('more');
    await open.query('commit');
    await Promise.all([open.closed(), closing]);
    expect(log).toEqual([]);
  });

  test('drops what outlasts the time allowed', async () => {
    await start();
    await (await loggedIn()).query('begin');
    await gateway.close();
    expect(sessions[0].isClosed).toBe(true);
    expect(log).toEqual([expect.stringContaining('Dropped')]);
  });
});

describe('mutations of good traffic', () => {
  const parameters = [
    { name: '@i', type: '2604', value: '0401000000' },
    { type: '6c030402', value: '030104d2', output: true },
    { type: '6f08', value: '080100000001000000' },
    { type: 'bb0806', value: '0800c0f3a1c5f6e200' },
    { type: 'e1ff000000', userType: 35, value: '020000006100' },
    { type: '24030000', value: '000000010000806100000000' },
    { type: '23ff0000000000', value: `10${'00'.repeat(24)}0100000061` },
  ];
  const tokens = (build: (tokens: Tokens) => Tokens) => [PacketType.tokens, build(new Tokens()).out.written] as const;
  // 7, 'a' and a text, 'b'.
  const bulkRow = Buffer.from(
    ['1d00', `0200070000001d0061${'00'.repeat(16)}03190908`, '000023ff0900', '0100000062'].join(''),
    'hex',
  );
  const MESSAGES = [
    [PacketType.login5, loginRecord({ user: 'ann', password: 'x', charset: 'iso_1' })],
    tokens((t) => t.language('select @i', parameters)),
    tokens((t) => t.call('p', parameters)),
    tokens((t) => t.dynamic(1, 's', 'create proc s as select ?').dynamic(2, 's', '', parameters)),
    tokens((t) => t.declareCursor('c', 2, 'select a from t', 'a').atCursor(Token.openCursor, 'c', 0)),
    tokens((t) => t.atCursor(Token.fetch, 'c', 1).atCursor(Token.updateAtCursor, 'c', 0, 't', longText('update'))),
    tokens((t) => t.token(Token.option, 1, 5, 4, (out) => out.int32(9)).token(Token.option, 3, 5, 0)),
    tokens((t) => t.language('insert bulk t')),
    [PacketType.bulk, bulkRow],
  ] as const;

  test('never crash or hang the gateway, and leave other connections alone', async () => {
    await start();
    const bystander = await loggedIn();
    for (const [type, body] of MESSAGES.slice(1)) expect((await bystander.exchange(type, body)).numbers).toEqual([]);
    expect(sessions[0].batchesOfRows).toBe(1);

    await replayMutations(gateway.port, MESSAGES, log);
    expect((await bystander.query('a')).texts).toEqual([['1']]);
    await until(() => sessions.slice(1).every(({ isClosed }) => isClosed));
  }, 600_000);
});
