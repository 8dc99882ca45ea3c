import { once } from 'node:events';
import { connect } from 'node:net';
import { generate } from 'selfsigned';
import { TYPES } from 'tedious';
import { MSSQL } from '../../../src/dialect';
import { characterSetNamed } from '../../../src/dialect/character-sets';
import type { SqlType } from '../../../src/dialect/types';
import type { ClientSession, Login, Request, Sink, Value } from '../../../src/gateway/backend/model';
import { DEFAULT_LIMITS } from '../../../src/gateway/limits';
import { type Gateway, listen, type ListenOptions } from '../../../src/gateway/listener';
import { certificateOf } from '../../../src/gateway/wire/certificate';
import { LAST_PACKET, PacketSplitter, PacketType } from '../../../src/gateway/wire/packets';
import { replay, replayMutations, type Traffic } from '../fuzz';
import { type Argument, Client } from './tedious';

// The protocol alone, over a backend that gives a call's arguments back as a row, so that both directions of a type show.

class EchoSession implements ClientSession {
  database = 'master';
  language = 'us_english';
  processId = 51;
  textSize = 2 ** 31 - 1;
  inTransaction = false;
  requests: Request[] = [];
  loaded: (readonly Value[])[] = [];
  /** What a batch selects. */
  answer: [SqlType, Value][] = [];

  async execute(request: Request, sink: Sink) {
    this.requests.push(request);
    if (request.kind === 'bulk-insert') {
      const rows = [];
      for await (const some of request.rows) rows.push(...some);
      this.loaded.push(...rows);
      return void (await sink({
        kind: 'done',
        command: 'insert',
        count: rows.length,
        inProcedure: false,
        failed: false,
      }));
    }
    const given = request.kind === 'call' ? request.parameters.filter((each) => each.kind === 'scalar') : [];
    const row = request.kind === 'call' ? given.map(({ type, value }) => [type, value] as const) : this.answer;
    if (row.length === 0) return;
    await sink({
      kind: 'columns',
      columns: row.map(([type]) => ({ label: 'c', type, nullable: true })),
      orderBy: [],
      computes: [],
    });
    await sink({ kind: 'rows', rows: [row.map(([, value]) => value)] });
    await sink({ kind: 'done', command: 'select', count: 1, inProcedure: false, failed: false });
  }

  async columnsOf() {
    return ['a', 'b', 'c'].map((label) => ({
      label,
      type: { base: 'int' as const },
      nullable: true,
      hasDefault: false,
      computed: false,
    }));
  }

  cancel() {}
  async close() {}
}

let gateway: Gateway;
let session: EchoSession;
let logins: Login[];
let log: string[];

async function start({ characterSet = '', ...options }: Partial<ListenOptions> & { characterSet?: string } = {}) {
  [logins, log] = [[], []];
  const logIn = async (login: Login) => {
    logins.push(login);
    return { session: (session = new EchoSession()), messages: [] };
  };
  gateway = await listen({
    host: '127.0.0.1',
    port: 0,
    backend: { logIn, async close() {} },
    source: { dialect: MSSQL, sourceVersion: 16, ignoreCase: true, characterSet: characterSetNamed(characterSet) },
    certificate: undefined,
    limits: { ...DEFAULT_LIMITS, drainTimeout: 0.1 },
    log: (line) => log.push(line),
    ...options,
  });
}

afterEach(() => gateway.close());

const lastParameters = () => (session.requests.at(-1) as Request & { kind: 'call' }).parameters;
const utc = (text: string) => new Date(`${text}Z`);

/** What tedious is given, and the text that the backend must get. */
const VALUES: [Argument[1], unknown, string, Argument[3]?][] = [
  [TYPES.Bit, true, '1'],
  [TYPES.TinyInt, 255, '255'],
  [TYPES.SmallInt, -32768, '-32768'],
  [TYPES.Int, -7, '-7'],
  [TYPES.BigInt, '-9007199254740991', '-9007199254740991'],
  [TYPES.Real, 0.25, '0.25'],
  [TYPES.Float, -1.5e300, '-1.5e+300'],
  [TYPES.SmallMoney, -1.2345, '-1.2345'],
  [TYPES.Money, 98765432109.5, '98765432109.5000'],
  [TYPES.Decimal, -0.05, '-0.050', { precision: 30, scale: 3 }],
  [TYPES.Numeric, 999999999, '999999999', { precision: 9, scale: 0 }],
  [TYPES.SmallDateTime, utc('2079-06-06T23:59'), '2079-06-06 23:59:00'],
  [TYPES.DateTime, utc('1753-01-01T13:05:09.997'), '1753-01-01 13:05:09.997'],
  [TYPES.Date, utc('2024-02-29T00:00'), '2024-02-29'],
  [TYPES.Time, utc('1970-01-01T23:59:59.12'), '23:59:59.12', { scale: 2 }],
  [TYPES.DateTime2, utc('9999-12-31T23:59:59.999'), '9999-12-31 23:59:59.999', { scale: 4 }],
  [TYPES.UniqueIdentifier, '01234567-89AB-CDEF-0123-456789ABCDEF', '01234567-89ab-cdef-0123-456789abcdef'],
  [TYPES.Char, 'é€', 'é€'],
  [TYPES.VarChar, '', ''],
  [TYPES.VarChar, 'é', 'é', { length: Infinity }],
  [TYPES.Text, 'ÿ', 'ÿ'],
  [TYPES.NChar, '日本', '日本'],
  [TYPES.NVarChar, '\uFEFF😀', '\uFEFF😀'],
  [TYPES.NVarChar, '', '', { length: Infinity }],
  [TYPES.NText, '日', '日'],
  [TYPES.Binary, Buffer.of(0, 255), '\\x00ff'],
  [TYPES.VarBinary, Buffer.of(1), '\\x01', { length: Infinity }],
  [TYPES.Image, Buffer.of(2), '\\x02'],
];
const ARGUMENTS = VALUES.map(([type, value, , options], at): Argument => [`p${at}`, type, value, options]);

const TABLE: Argument = [
  'lines',
  TYPES.TVP,
  {
    schema: 'dbo',
    name: 'order]lines',
    columns: [
      { name: 'a', type: TYPES.Int },
      { name: 'b', type: TYPES.NVarChar, length: 9 },
    ],
    rows: [
      [1, 'é'],
      [null, null],
    ],
  },
];

describe('values', () => {
  test('of every type come in as their text, and go out as they came', async () => {
    await start();
    const client = await Client.connect(gateway);
    const { rows } = await client.call('echo', ...ARGUMENTS);
    expect(lastParameters()).toMatchObject(VALUES.map(([, , value]) => ({ value })));
    expect(rows).toEqual([VALUES.map(([, value]) => value)]);
    const nulls = await client.call(
      'echo',
      ...ARGUMENTS.map(([name, type, , options]): Argument => [name, type, null, options]),
    );
    expect(nulls.rows).toEqual([VALUES.map(() => null)]);
  });

  test('that span many packets arrive whole', async () => {
    await start();
    const client = await Client.connect(gateway, { packetSize: 512 });
    const long = '日😀'.repeat(100_000);
    expect((await client.call('echo', ['a', TYPES.NVarChar, long])).rows).toEqual([[long]]);
  });

  test('a datetimeoffset is local time in the backend, and UTC on the wire', async () => {
    await start();
    const client = await Client.connect(gateway);
    session.answer = [[{ base: 'datetimeoffset', scale: 3 }, '2020-01-31 23:30:00.5-05']];
    expect((await client.batch('select')).rows).toEqual([[utc('2020-02-01T04:30:00.5')]]);
    const moment = Object.assign(utc('2020-02-01T04:30'), { getTimezoneOffset: () => 330 });
    await client.call('echo', ['a', TYPES.DateTimeOffset, moment]);
    expect(lastParameters()).toMatchObject([{ value: '2020-01-31 23:00:00-05:30' }]);
  });

  test('older clients get the later types as SQL Server gives them', async () => {
    await start();
    const client = await Client.connect(gateway, { tdsVersion: '7_1' });
    session.answer = [
      [{ base: 'datetimeoffset', scale: 2 }, '2020-01-31 23:30:00.5-05'],
      [{ base: 'bigtime', scale: 7 }, '01:02:03'],
      [{ base: 'varchar' }, 'max'],
      [{ base: 'text', declaredAs: 'xml', wide: true }, '<a/>'],
    ];
    expect(await client.batch('select')).toMatchObject({
      types: ['NVarChar', 'NVarChar', 'Text', 'NText'],
      rows: [['2020-01-31 23:30:00.50 -05:00', '01:02:03.0000000', 'max', '<a/>']],
    });
  });

  test.each(['cp1251', 'utf8', 'koi8'])('a varchar keeps its characters under %s', async (characterSet) => {
    await start({ characterSet });
    const client = await Client.connect(gateway);
    session.answer = [[{ base: 'varchar', length: 2 }, 'Да']];
    expect(await client.batch('select')).toMatchObject({ rows: [['Да']], messages: [] });
  });

  test('a character that the code page lacks is not lost in silence', async () => {
    await start();
    const client = await Client.connect(gateway);
    session.answer = [[{ base: 'varchar', length: 9 }, 'Да!']];
    expect(await client.batch('select')).toMatchObject({
      rows: [['??!']],
      messages: [expect.stringContaining('cp1252')],
    });
  });

  test('textsize cuts long values between characters', async () => {
    await start({ characterSet: 'utf8' });
    const client = await Client.connect(gateway);
    session.textSize = 5;
    session.answer = (['varchar', 'text'] as const).map((base) => [{ base, wide: base === 'text' }, 'ДаДа']);
    expect((await client.batch('select')).rows).toEqual([['Да', 'Да']]);
  });

  test('one that its type cannot hold is an error, and the connection goes on', async () => {
    await start();
    const client = await Client.connect(gateway);
    session.answer = [
      [{ base: 'int' }, '1'],
      [{ base: 'datetime' }, 'infinity'],
    ];
    expect(await client.batch('select')).toMatchObject({ rows: [], errors: [8115] });
    expect((await client.call('echo', ['a', TYPES.Int, 1])).rows).toEqual([[1]]);
  });

  test('a table parameter has its type and rows', async () => {
    await start();
    await (await Client.connect(gateway)).call('echo', TABLE);
    expect(lastParameters()).toMatchObject([
      {
        typeName: '[dbo].[order]]lines]',
        rows: [
          ['1', 'é'],
          [null, null],
        ],
      },
    ]);
  });
});

describe('TLS', () => {
  let pem: { cert: string; private: string };
  beforeAll(async () => {
    pem = await generate([{ name: 'commonName', value: 'localhost' }], { keyType: 'ec', algorithm: 'sha256' });
  });
  const trusting = () => ({ trustServerCertificate: false, cryptoCredentialsDetails: { ca: pem.cert } });

  test.each([true, 'strict'])('a client that checks the certificate connects with encrypt: %s', async (encrypt) => {
    await start({ certificate: certificateOf(pem.cert, pem.private) });
    const client = await Client.connect({ ...gateway, user: 'änn', password: 'pä$$😀' }, { ...trusting(), encrypt });
    expect(logins).toMatchObject([{ user: 'änn', password: 'pä$$😀', link: { encrypted: true } }]);
    expect((await client.call('echo', ['a', TYPES.Int, 1])).rows).toEqual([[1]]);
  });

  test('with a certificate, a login without TLS is refused', async () => {
    await start({ certificate: certificateOf(pem.cert, pem.private) });
    await expect(Client.connect(gateway, { encrypt: false })).rejects.toThrow('requires encryption');
    // As a client does that has no prelogin.
    await gateway.close();
    await start();
    const [, login] = await record(async () => undefined);
    await gateway.close();
    await start({ certificate: certificateOf(pem.cert, pem.private) });
    await replay(gateway.port, [login]);
    expect({ logins, log }).toEqual({ logins: [], log: [expect.stringContaining('needs TLS')] });
  });
});

describe('bulk load', () => {
  const COLUMNS: Parameters<Client['load']>[1] = [
    ['a', TYPES.Int],
    ['b', TYPES.NVarChar, { length: Infinity }],
    ['c', TYPES.Text],
  ];

  test('takes more than a message may hold, row by row', async () => {
    await start({ limits: { ...DEFAULT_LIMITS, drainTimeout: 0.1, maxMessageBytes: 300_000 } });
    const client = await Client.connect(gateway, { encrypt: false });
    const rows = Array.from({ length: 12 }, (_, at) => [at, 'é'.repeat(at * 9000), at % 2 ? 't'.repeat(at) : null]);
    expect(await client.load('t', COLUMNS, rows, { keepNulls: true, order: { a: 'ASC' } })).toBe(12);
    expect(session.loaded).toEqual(rows.map(([a, ...rest]) => [String(a), ...rest]));
    expect(session.requests.at(-1)).toMatchObject({
      table: 't',
      columns: ['a', 'b', 'c'],
      keepNulls: true,
      fireTriggers: false,
    });
    await expect(client.load('t', COLUMNS, [[1, 'é'.repeat(400_000), null]])).rejects.toThrow();
    expect(log).toEqual([expect.stringContaining('limit of 300000 bytes')]);
  });

  test('that the client takes back loads nothing', async () => {
    await start();
    const client = await Client.connect(gateway);
    function* failing() {
      for (let at = 0; at < 5000; at++) yield [at, 'word', null];
      throw new Error('no more');
    }
    await expect(client.load('t', COLUMNS, failing())).rejects.toThrow('no more');
    expect(await client.load('t', COLUMNS, [[7, null, null]])).toBe(1);
    expect(session.loaded).toEqual([['7', null, null]]);
  });
});

test('a handle of a prepared statement is good until it is given up, or the connection is reset', async () => {
  await start();
  const client = await Client.connect(gateway);
  const prepare = async () => {
    const { outputs } = await client.call(
      'sp_prepare',
      ['h', TYPES.Int, null, { output: true }],
      ['p', TYPES.NVarChar, '@a int'],
      ['s', TYPES.NVarChar, 'select @a'],
    );
    return ['h', TYPES.Int, outputs.h] as Argument;
  };
  const [first, second] = [await prepare(), await prepare()];
  expect((await client.call('sys.sp_execute', first, ['a', TYPES.Int, 5])).rows).toEqual([['select @a', '@a int', 5]]);
  await client.call('sp_unprepare', first);
  expect((await client.call('sp_execute', first)).errors).toEqual([8179]);
  expect((await client.call('sp_execute', second)).errors).toEqual([]);
  await client.do('reset');
  expect((await client.call('sp_execute', second)).errors).toEqual([8179]);
});

/** What tedious sends, from its prelogin on. */
async function record(work: (client: Client) => Promise<unknown>): Promise<Traffic> {
  const traffic: [number, Buffer][] = [];
  const splitter = new PacketSplitter();
  let body = Buffer.alloc(0);
  async function connector() {
    const socket = connect({ host: '127.0.0.1', port: gateway.port });
    await once(socket, 'connect');
    const write = socket.write.bind(socket);
    socket.write = (chunk: Buffer) => {
      for (const packet of splitter.split(chunk)) {
        body = Buffer.concat([body, packet.body]);
        if (!(packet.status & LAST_PACKET)) continue;
        traffic.push([packet.type, body]);
        body = Buffer.alloc(0);
      }
      return write(chunk);
    };
    return socket;
  }
  const client = await Client.connect(gateway, { encrypt: false, connector, workstationId: 'desk' });
  await work(client);
  await client.close();
  return traffic;
}

test('mutations of good traffic never crash or hang the gateway, and leave other connections alone', async () => {
  await start();
  const bystander = await Client.connect(gateway);
  const integers = (...values: number[]) =>
    values.map((value, at): Argument => [`i${at}`, TYPES.Int, value, { output: true }]);
  const traffic = await record(async (client) => {
    await client.call('p', ...ARGUMENTS.slice(0, 17), ['o', TYPES.DateTimeOffset, utc('2020-01-01T00:00')]);
    await client.call('p', ...ARGUMENTS.slice(17), TABLE);
    await client.call(
      'sp_prepexec',
      ...integers(0),
      ['p', TYPES.NVarChar, '@a int'],
      ['s', TYPES.NVarChar, 'select @a'],
    );
    await client.call('sp_cursorexecute', ...integers(1, 0, 0x2010, 1, 9));
    await client.call('sp_cursorfetch', ...integers(1, 2, 0, 9));
    await client.do('beginTransaction', 'name');
    await client.do('commitTransaction');
    await client.load(
      't',
      [
        ['a', TYPES.Int],
        ['b', TYPES.Text],
      ],
      [
        [1, 'one'],
        [null, null],
      ],
    );
  });
  expect(new Set(traffic.map(([type]) => type))).toEqual(
    new Set(
      (['prelogin', 'login7', 'language', 'rpc', 'transaction', 'bulk'] as const).map((name) => PacketType[name]),
    ),
  );
  await replay(gateway.port, traffic);
  expect({ log, loaded: session.loaded }).toEqual({
    log: [],
    loaded: [
      ['1', 'one'],
      [null, null],
    ],
  });

  await replayMutations(gateway.port, traffic, log);
  expect((await bystander.call('echo', ['a', TYPES.Int, 1])).rows).toEqual([[1]]);
}, 600_000);
