import { setTimeout as sleep } from 'node:timers/promises';
import { Token } from '../../../src/gateway/tds5/tokens';
import { ByteWriter } from '../../../src/gateway/wire/byte-writer';
import { framed, PacketType } from '../../../src/gateway/wire/packets';
import { describeOnServer } from '../../support/database';
import { useGateway } from '../support';
import { longText, packets, RawClient, Tokens, type LoginFields } from './client';

const hex = (text: string) => Buffer.from(text).toString('hex');
const int = (value: number) => new ByteWriter().int32(value).written.toString('hex');
const intParameter = (value: number, more = {}) => ({ type: '2604', value: `04${int(value)}`, ...more });

/** Each value, its type's code, and its bytes with the lowest first and, where that differs, the highest first. */
const VALUES: [string, number, string, string?][] = [
  ['convert(bit, 1)', 0x32, '01'],
  ['convert(tinyint, 200)', 0x30, 'c8'],
  ['convert(smallint, -2)', 0x34, 'feff', 'fffe'],
  ['258', 0x38, '02010000', '00000102'],
  ['convert(bigint, -4294967296)', 0xbf, '00000000ffffffff', 'ffffffff00000000'],
  ['convert(unsigned smallint, 65534)', 0x41, 'feff', 'fffe'],
  ['convert(unsigned int, 4294967294)', 0x42, 'feffffff', 'fffffffe'],
  ['convert(unsigned bigint, 18446744073709551614)', 0x43, 'feffffffffffffff', 'fffffffffffffffe'],
  ['convert(real, 1.5)', 0x3b, '0000c03f', '3fc00000'],
  ['convert(float, -2)', 0x3e, '00000000000000c0', 'c000000000000000'],
  ['convert(smallmoney, 1)', 0x7a, '10270000', '00002710'],
  ['convert(money, -1)', 0x3c, 'fffffffff0d8ffff', 'ffffffffffffd8f0'],
  ['convert(numeric(4, 2), -12.34)', 0x6c, '0104d2'],
  ['convert(decimal(5, 0), 65536)', 0x6a, '00010000'],
  ["convert(smalldatetime, '1900-01-03 00:05')", 0x3a, '02000500', '00020005'],
  ["convert(datetime, '1899-12-31 00:00:01.003')", 0x3d, 'ffffffff2d010000', 'ffffffff0000012d'],
  ["convert(date, '1900-02-01')", 0x31, '1f000000', '0000001f'],
  ["convert(time, '00:00:02')", 0x33, '58020000', '00000258'],
  ["convert(bigtime, '00:00:01.000001')", 0xbc, '41420f0000000000', '00000000000f4241'],
  // The year 0 has 366 days.
  ["convert(bigdatetime, '0001-01-01 00:00:00.000001')", 0xbb, '0140eba9c21c0000', '00001cc2a9eb4001'],
  ["convert(char(3), 'é')", 0x2f, 'e92020'],
  ["convert(varchar(3), '€')", 0x27, '80'],
  ["convert(varchar(300), 'a')", 0xaf, '61'],
  ["convert(univarchar(3), 'é')", 0xe1, 'e900', '00e9'],
  ['convert(binary(2), 0x01)', 0x2d, '0100'],
  ['convert(varbinary(2), 0x01)', 0x25, '01'],
  ['convert(varbinary(300), 0x01)', 0xe1, '01'],
  ["convert(text, 'é')", 0x23, 'e9'],
  ["convert(unitext, 'é')", 0xae, 'e900', '00e9'],
  ['convert(image, 0x0102)', 0x22, '0102'],
];

describeOnServer('TDS 5.0', () => {
  const gateway = useGateway();
  const clients: RawClient[] = [];
  afterEach(() => clients.splice(0).forEach((client) => client.close()));

  async function attempt(fields: LoginFields = {}) {
    const client = await RawClient.connect(gateway.port, fields.order);
    clients.push(client);
    return { client, answer: await client.logIn({ ...gateway, ...fields }) };
  }

  async function connect(fields?: LoginFields) {
    const { client, answer } = await attempt(fields);
    expect(answer.loginAnswer).toBe(5);
    return client;
  }

  async function run(client: RawClient, ...batches: string[]) {
    for (const batch of batches) expect((await client.query(batch)).messages).toEqual([]);
  }

  beforeAll(async () => {
    const columns = VALUES.map(
      ([value], at) => `c${at} ${/convert\(([a-z ]+(\(.*?\))?),/.exec(value)?.[1] ?? 'int'} not null`,
    );
    await run(
      await connect(),
      `create table every_type (${columns.join(', ')})`,
      `insert every_type values (${VALUES.map(([value]) => value).join(', ')})`,
      `create procedure add_up @a int, @b int = 10, @sum int output as select @sum = @a + @b select 'done' return 7`,
    );
  });

  describe('login', () => {
    test('announces the character set and the packet size', async () => {
      const { answer } = await attempt({ packetSize: 2048, requests: '00' });
      expect(answer.environment).toMatchObject({ 2: 'us_english', 3: 'utf8', 4: '2048' });
      expect((await attempt({ packetSize: 999_999, charset: 'cp850' })).answer.environment).toMatchObject({
        3: 'cp850',
        4: '65024',
      });
    });

    test.each([
      [{ user: 'tsql2pg_nobody' }, 4002, 'Login failed'],
      [{ charset: 'klingon' }, 2409, 'character set'],
      [{ version: 4 }, 4002, 'TDS 5.0'],
      [{ security: 0x01 }, 4002, 'RSA'],
    ])('%j is refused', async (fields, number, text) => {
      const { client, answer } = await attempt(fields);
      expect(answer.loginAnswer).toBe(6);
      expect(answer.messages[0]).toEqual({ number, text: expect.stringContaining(text) });
      await client.closed();
    });
  });

  describe.each(['little', 'big'] as const)('values, %s-endian', (order) => {
    const bytes = VALUES.map(([, , little, big = little]) => (order === 'big' ? big : little));

    test('go out', async () => {
      const { types, rows } = await (await connect({ order, charset: 'iso_1' })).query('select * from every_type');
      expect(types).toEqual(VALUES.map(([, code]) => code));
      expect(rows).toEqual([bytes]);
    });

    test('come in', async () => {
      const client = await connect({ order, charset: 'iso_1' });
      const field = (value: number, size: number) => new ByteWriter(order).uint(value, size).written.toString('hex');
      const parameters = VALUES.flatMap(([, code], at) => {
        if ([0x22, 0x23, 0xae].includes(code)) return [];
        const lengthSize = [0xaf, 0xe1].includes(code)
          ? 4
          : [0x25, 0x27, 0x2d, 0x2f, 0x6a, 0x6c, 0xbb, 0xbc].includes(code)
            ? 1
            : 0;
        const length = lengthSize ? field(bytes[at].length / 2, lengthSize) : '';
        const more = { 0x6c: '0402', 0x6a: '0500', 0xbb: '06', 0xbc: '06' }[code] ?? '';
        const userType = VALUES[at][0].includes('univarchar') ? 35 : 0;
        return { name: `@c${at}`, userType, type: field(code, 1) + length + more, value: length + bytes[at] };
      });
      const matches = parameters.map(({ name }) => `case when ${name.slice(1)} = ${name} then 'y' else '${name}' end`);
      const { texts } = await client.query(`select ${matches.join(', ')} from every_type`, parameters);
      expect(texts).toEqual([parameters.map(() => 'y')]);
    });
  });

  test('an old client gets older types and tokens', async () => {
    // It asks for nothing, and refuses extended errors and parameter tokens.
    const client = await connect({ requests: '00', refusals: '0c' });
    const answer = await client.query("select c4, c6, c16, c17 from every_type print 'a' select 1 / 0");
    expect(answer.rows).toEqual([['010000000100000000', '0000fffffffe', '1f00000000000000', '0000000058020000']]);
    expect(answer.tokens).toEqual(expect.arrayContaining([Token.rowFormat, Token.information, Token.error]));
    const call = await client.request((t) =>
      t.call('add_up', [intParameter(1), intParameter(2), intParameter(0, { output: true })]),
    );
    expect(call).toMatchObject({ outputs: [int(3)], tokens: expect.arrayContaining([Token.output]) });
  });

  test('text that a character set lacks is reported, both ways', async () => {
    const [wide, narrow] = [await connect(), await connect({ charset: 'cp850' })];
    await run(wide, "create table words (w varchar(9)) insert words values ('é日')");
    expect(await narrow.query('select w from words')).toMatchObject({ rows: [['823f']], numbers: [2403] });
    expect(await wide.query(Buffer.from("insert words values ('\xe9')", 'latin1'))).toMatchObject({ numbers: [2402] });
    expect((await wide.query('select w from words')).texts).toEqual([['é日']]);
  });

  test.each(['', "print 'in a block' "])(
    'a text value comes with its pointer, and is written through it: %s',
    async (before) => {
      const client = await connect();
      await run(
        client,
        "create table #t (id int primary key, body text null) insert #t select 1, 'a' union all select 2, 'b'",
      );
      const [[, pointer]] = (await client.query('select id, textptr(body) from #t where id = 2')).rows;
      client.socket.write(
        packets(PacketType.tokens, new Tokens().language(`${before}select body from #t where id = 2`).out.written),
      );
      expect((await (await client.channel.next())!.body()).toString('hex')).toContain(`d110${pointer}`);
      await run(client, `writetext bulk #t.body 0x${pointer} timestamp = 0x00 with log`);
      await client.exchange(PacketType.bulk, Buffer.from(int(3) + hex('new'), 'hex'));
      expect((await client.query('select body from #t order by id')).texts).toEqual([['a'], ['new']]);
      await run(client, 'writetext bulk #t.body 0x00');
      expect((await client.exchange(PacketType.bulk, Buffer.from(int(1) + hex('x'), 'hex'))).numbers).toEqual([7123]);
    },
  );

  test('a table can be made anew with other types', async () => {
    const client = await connect();
    for (const type of ['varchar(5)', 'text']) {
      await run(client, `create table #t (a ${type}) insert #t values ('a')`);
      expect((await client.query('select a from #t')).texts).toEqual([['a']]);
      await run(client, 'drop table #t');
    }
  });

  test('textsize cuts on a whole character', async () => {
    const client = await connect();
    await run(client, 'set textsize 4');
    expect((await client.query("select convert(text, 'aéé')")).texts).toEqual([['aé']]);
  });

  test('each statement ends with its count, and says whether it failed, more follows or a transaction is open', async () => {
    const client = await connect();
    await run(client, 'create table #t (a int primary key)', 'begin tran');
    const { endings, numbers } = await client.query(
      'insert #t select 1 union select 2 insert #t values (1) delete #t where a = 9',
    );
    expect(numbers[0]).toBe(2601);
    expect(endings).toMatchObject([{ status: 0x15, count: 2 }, { status: 0x07 }, { status: 0x14, count: 0 }]);
  });

  test('a call gives its rows, status and outputs', async () => {
    const parameters = [intParameter(0, { name: '@sum', output: true }), intParameter(1, { name: '@a' })];
    const answer = await (await connect()).request((t) => t.call('add_up', parameters));
    expect(answer).toMatchObject({ texts: [['done']], status: 7, outputs: [int(11)] });
    expect(answer.tokens.slice(-4)).toEqual([
      Token.status,
      Token.parameterFormats2,
      Token.parameters,
      Token.doneProcedure,
    ]);
  });

  test('a statement is prepared, described, run and dropped', async () => {
    const client = await connect();
    const execute = () => client.request((t) => t.dynamic(0x02, 's', '', [intParameter(258)]));
    expect(
      (await client.request((t) => t.dynamic(0x01, 's', 'create proc s as select c1 from every_type where c3 = ?')))
        .types,
    ).toEqual([0x30]);
    expect((await client.request((t) => t.dynamic(0x40, 's'))).types).toEqual([0x26]);
    expect((await execute()).rows).toEqual([['c8']]);
    await client.request((t) => t.dynamic(0x04, 's'));
    expect((await execute()).numbers).toEqual([2812]);
    expect(
      (await client.request((t) => t.dynamic(0x01, 's', 'create proc s as select * from nowhere'))).numbers,
    ).toEqual([208]);
  });

  describe('a cursor', () => {
    const open = async (options: number, text: string, ...columns: string[]) => {
      const client = await connect();
      await run(
        client,
        'create table #t (a int primary key, b int) insert #t select 1, 0 union select 2, 0 union select 3, 0',
      );
      const answer = await client.request((t) =>
        t
          .declareCursor('c', options, text, ...columns)
          .atCursor(Token.cursorInfo, 'c', 1, 0x20, 0, (out) => out.int32(2))
          .atCursor(Token.openCursor, 'c', 0),
      );
      expect(answer.numbers).toEqual([]);
      return { client, fetch: () => client.request((t) => t.atCursor(Token.fetch, 'c', 1)) };
    };

    test('fetches several rows at a time', async () => {
      const { client, fetch } = await open(1, 'select a from #t order by a');
      expect([(await fetch()).rows, (await fetch()).rows, (await fetch()).rows]).toEqual([
        [[int(1)], [int(2)]],
        [[int(3)]],
        [],
      ]);
      await client.request((t) => t.atCursor(Token.closeCursor, 'c', 1));
      expect((await fetch()).numbers).toEqual([557]);
    });

    test('updates and deletes the row that the client is on', async () => {
      const { client, fetch } = await open(2, 'select a, b from #t', 'b');
      expect((await fetch()).rows).toEqual([[int(1), int(0)]]);
      await client.request((t) =>
        t
          .atCursor(Token.updateAtCursor, 'c', 1, '#t', longText('update #t set b = @b'))
          .parameters([intParameter(5, { name: '@b' })]),
      );
      await fetch();
      await client.request((t) => t.atCursor(Token.deleteAtCursor, 'c', 0, '#t'));
      expect((await client.query('select a, b from #t order by a')).rows).toEqual([
        [int(1), int(5)],
        [int(3), int(0)],
      ]);
    });
  });

  test('an option is set, listed and reset', async () => {
    const client = await connect();
    const option = (...fields: number[]) => client.request((t) => t.token(Token.option, ...fields));
    await option(1, 5, 4, 1, 0, 0, 0);
    expect((await client.query('select 1 union select 2')).rows).toHaveLength(1);
    await option(2, 5, 0);
    expect((await client.query('select 1 union select 2')).rows).toHaveLength(2);
    await run(client, 'set dateformat ydm');
    expect((await option(3, 7, 0)).information).toBe('04070104');
  });

  test('an attention cancels the statement, and keeps the transaction', async () => {
    const client = await connect();
    await run(client, 'create table #t (a int)', 'begin tran insert #t values (1)');
    client.socket.write(
      packets(PacketType.tokens, new Tokens().language("waitfor delay '00:10:00' delete #t").out.written),
    );
    await sleep(300);
    await client.exchange(PacketType.attention);
    expect((await client.answer()).endings).toEqual([{ status: 0x24 }]);
    expect((await client.query('select count(*), @@trancount from #t')).rows).toEqual([[int(1), int(1)]]);
  });

  test('a dropped client is cancelled and rolled back', async () => {
    const [dropped, other] = [await connect(), await connect()];
    await run(dropped, 'create table held (a int primary key)', 'begin tran insert held values (1)');
    dropped.socket.write(
      packets(PacketType.tokens, new Tokens().language("waitfor delay '00:10:00' commit").out.written),
    );
    await sleep(300);
    dropped.close();
    await run(other, 'insert held values (1)');
  });

  describe('bulk copy', () => {
    const row = (body: string) => Buffer.from(int(body.length / 2).slice(0, 4) + body, 'hex');
    const GOOD = row(`0100${int(7)}0c00${hex('a')}020908`);
    let client: RawClient;
    const stored = async () => (await client.query('select a, b from #t')).rows;

    beforeEach(async () => {
      client = await connect();
      await run(client, 'create table #t (a int not null, b varchar(9) null)', 'insert bulk #t');
    });

    test('inserts its rows', async () => {
      expect((await client.exchange(PacketType.bulk, Buffer.concat([GOOD, row(`0000${int(8)}`)]))).endings).toEqual([
        { status: 0x10, count: 2 },
      ]);
      expect(await stored()).toEqual([
        [int(7), hex('a')],
        [int(8), ''],
      ]);
    });

    test.each(['0202', '02'])('reads a value that runs past byte 256, with the adjustments %s', async (adjustments) => {
      await run(client, 'create table #long (a int not null, b varchar(300) null)', 'insert bulk #long');
      await client.exchange(PacketType.bulk, row(`0100${int(7)}0000${'61'.repeat(257)}${adjustments}0908`));
      expect((await client.query('select b from #long')).texts).toEqual([['a'.repeat(257)]]);
    });

    test('takes a null text whether or not it is sent', async () => {
      await run(client, 'create table #long (a int not null, b text null)', 'insert bulk #long');
      const text = (value: string) => Buffer.from(`000023ff0800${int(value.length)}${hex(value)}`, 'hex');
      const [without, withText] = [row(`0000${int(1)}`), row(`0100${int(2)}1b00${'00'.repeat(16)}021808`)];
      await client.exchange(PacketType.bulk, Buffer.concat([without, without, text(''), withText, text('b'), without]));
      expect((await client.query('select b from #long order by a')).texts).toEqual([[''], [''], [''], ['b']]);
    });

    test('inserts nothing if a row does not fit', async () => {
      expect((await client.exchange(PacketType.bulk, Buffer.concat([GOOD, row('000001')]))).numbers).toEqual([3805]);
      expect(await stored()).toEqual([]);
    });

    test('inserts nothing if it is given up', async () => {
      const many = Buffer.concat(Array(10_000).fill(GOOD));
      client.socket.write(framed(many, { type: PacketType.bulk, packetSize: 512, status: 0 }));
      expect((await client.exchange(PacketType.attention)).endings).toEqual([{ status: 0x20 }]);
      expect(await stored()).toEqual([]);
    });
  });

  test('a logout is answered, and ends the connection', async () => {
    const client = await connect();
    expect((await client.exchange(PacketType.tokens, Buffer.from([Token.logout, 0]))).endings).toEqual([{ status: 0 }]);
    await client.closed();
  });
});
