import fc from 'fast-check';
import type { Options } from '../../src/api/options';
import { compareChecksums } from '../../src/compare/checksums';
import { planChecksums } from '../../src/compare/checksums/plan';
import { checksumScript } from '../../src/compare/checksums/script';
import { prepareMigration } from '../../src/api/migration';
import { SourceFile } from '../../src/source';
import { useDatabase } from '../support/database';
import { runTsql } from '../support/tsql';

const db = useDatabase();

/** The checksum script is converted and run in place of the source server. The check itself shares no code with that. */
async function checked(source: string, settings: Options = {}) {
  const failures = (events: Awaited<ReturnType<typeof runTsql>>) =>
    events.filter((event) => event.type === 'error' || (event.type === 'diagnostic' && event.level === 'manual'));
  expect(failures(await runTsql(db, source, settings))).toEqual([]);
  const { project, options } = await prepareMigration(source, settings);
  const events = await runTsql(db, checksumScript(planChecksums(project, options), options, []), settings);
  expect(failures(events)).toEqual([]);
  const printed = events.flatMap((event) => (event.type === 'message' ? `${event.text}\n` : [])).join('');

  const tables = (output = printed) => compareChecksums(db.connection, project, options, new SourceFile('out', output));
  const differences = async (output?: string) => (await tables(output)).flatMap((table) => table.differences);
  /** What shows after a change to table `t`, which is then undone. */
  const after = async (change: string) => {
    await db.rows(`CREATE TEMPORARY TABLE saved AS TABLE t; ${change}`);
    const found = await differences();
    await db.rows('DELETE FROM t; INSERT INTO t TABLE saved; DROP TABLE saved');
    return found;
  };
  return { printed, tables, differences, after };
}

/** A type, a value in T-SQL, and the nearest other value in PostgreSQL. */
const TYPES: Record<string, [string, string, string][]> = {
  sybase: [
    ['bit', '1', '0'],
    ['unsigned bigint', '18446744073709551615', '18446744073709551614'],
    ['numeric(38,38)', `-0.${'9'.repeat(38)}`, `-0.${'9'.repeat(37)}8`],
    ['money', '$12.3456', '12.35'],
    ['float', '0.1e0', '0.10000000000000002'],
    ['real', '3.14e0', '3.1400003'],
    ['char(4) not null', `'ab'`, `'aB'`],
    ['varchar(9)', `'é€'`, `'é€ '`],
    ['varchar(9)', `''`, 'NULL'],
    ['univarchar(9)', `'x😀'`, `'x😁'`],
    ['text', `'one '`, `'one'`],
    ['binary(3) not null', '0x01', `'\\x010001'`],
    ['varbinary(3)', '0x0102', `'\\x01'`],
    ['image', '0x0100', `'\\x01'`],
    ['datetime', `'17530101 00:00:00.996'`, `'1753-01-01 00:00:00.997'`],
    ['smalldatetime', `'20200131 13:00'`, `'2020-01-31 01:00'`],
    ['bigdatetime', `'20200131 23:59:59.000001'`, `'2020-01-31 23:59:59.00001'`],
    ['date', `'00010102'`, `'0001-02-01'`],
    ['time', `'12:00:00.030'`, `'12:00:00.003'`],
    ['bigtime', `'00:00:00.123456'`, `'00:00:00.123457'`],
  ],
  mssql: [
    ['tinyint', '0', 'NULL'],
    ['decimal(5,2)', '0.5', '0.51'],
    ['smallmoney', '-0.0001', '0'],
    ['float', '1e308', '1.0000000000000002e308'],
    ['real', '3.14', '3.1400003'],
    ['nchar(4)', `N'Łó'`, `'Lo'`],
    ['varchar(9)', `'a '`, `'a'`],
    ['varchar(9)', `''`, 'NULL'],
    ['nvarchar(max)', `N'😀' + replicate(convert(nvarchar(max), N'x'), 5000)`, `'😀' || repeat('x', 4999) || 'y'`],
    ['ntext', `N'a'`, `'A'`],
    ['xml', `'<a/>'`, `'<b/>'`],
    ['varbinary(max)', '0x', `'\\x00'`],
    ['binary(2)', '0x01', `'\\x0101'`],
    ['uniqueidentifier', `'6F9619FF-8B86-D011-B42D-00C04FC964FF'`, `'6F9619FF-8B86-D011-B42D-00C04FC964FE'`],
    ['datetime', `'20200131 23:59:59.997'`, `'2020-01-31 23:59:59.996'`],
    ['datetime2', `'9999-12-31 23:59:59.9999999'`, `'9999-12-31 23:59:59.999998'`],
    ['datetimeoffset', `'2020-01-31 23:30:00 -02:00'`, `'2020-01-31 23:30:00+00'`],
    ['time(2)', `'01:02:03.45'`, `'01:02:03.46'`],
    ['date', `'2020-01-02'`, `'2020-02-01'`],
  ],
};

test.each(['sybase', 'mssql'] as const)('the least change to a value of each type shows, for %s', async (dialect) => {
  const types = TYPES[dialect];
  const columns = types.map(([type], at) => `c${at} ${type}${/^bit|null$/.test(type) ? '' : ' null'}`);
  const { printed, differences, after } = await checked(
    `create table t (${columns})\ngo\ninsert t values (${types.map(([, value]) => value)})`,
    { dialect },
  );
  expect(printed.split('\n').filter((line) => line.length >= 79)).toEqual([]);
  expect(await differences()).toEqual([]);
  for (const [at, [, , other]] of types.entries()) {
    expect(await after(`UPDATE t SET c${at} = ${other}`)).toEqual([`column c${at} has other values`]);
  }
});

test('another offset of the same moment shows, and an output without offsets is compared by its moments', async () => {
  const { printed, tables, after } = await checked(
    `create table t (at datetimeoffset null)\ngo\ninsert t values ('2020-01-31 23:30 -02:30'), (null)`,
    { dialect: 'mssql' },
  );
  expect(await tables()).toMatchObject([{ differences: [], limits: [] }]);
  expect(await after(`UPDATE t SET at = '2020-02-01 02:00Z' WHERE at IS NOT NULL`)).toEqual([
    'column at has other offsets',
  ]);
  const earlier = printed.split('\n').slice(0, -4).join('\n');
  expect(await tables(earlier)).toMatchObject([
    { differences: [], limits: ['column at was compared without its offsets'] },
  ]);
});

const HEAP = `create table t (a int null, b varchar(5) null)\ngo
  insert t values (1, 'x') insert t values (1, 'x') insert t values (2, 'y') insert t values (null, 'z') insert t values (3, null)`;

test.each(['sybase', 'mssql'] as const)(
  'lost, doubled and mixed-up rows show without a key, for %s',
  async (dialect) => {
    const { after } = await checked(HEAP, { dialect });
    const MOVED = ['each column has the right values, but some are in the wrong rows'];
    expect(await after('DELETE FROM t WHERE a = 2')).toEqual([
      'the count of rows is 5 on the source, and 4 in PostgreSQL',
    ]);
    expect(await after('INSERT INTO t VALUES (NULL, NULL)')).toEqual([expect.stringContaining('6 in PostgreSQL')]);
    expect(await after(`DELETE FROM t WHERE a = 1; INSERT INTO t VALUES (2, 'y'), (2, 'y')`)).toHaveLength(2);
    expect(await after(`UPDATE t SET b = translate(b, 'yz', 'zy')`)).toEqual(MOVED);
    expect(await after(`UPDATE t SET a = CASE WHEN a IS NULL THEN 3 ELSE nullif(a, 3) END`)).toEqual(MOVED);
  },
);

test('two tables pass exactly when they hold the same rows', async () => {
  const { after } = await checked(HEAP);
  const original = ["(1,'x')", "(1,'x')", "(2,'y')", "(NULL,'z')", '(3,NULL)'];
  const shuffled = (values: string[]) => fc.shuffledSubarray(values, { minLength: values.length });
  const remixed = fc
    .tuple(shuffled(['1', '1', '2', 'NULL', '3']), shuffled(["'x'", "'x'", "'y'", "'z'", 'NULL']))
    .map(([a, b]) => a.map((value, at) => `(${value},${b[at]})`));
  await fc.assert(
    fc.asyncProperty(fc.oneof(shuffled(original), remixed), async (rows) => {
      const found = await after(`DELETE FROM t; INSERT INTO t VALUES ${rows}`);
      expect(found.length === 0).toBe(String([...rows].sort()) === String([...original].sort()));
    }),
    { seed: 5, numRuns: 20 },
  );
});

test("a sum is the first seven bytes of each value's MD5", async () => {
  // RFC 1321 gives 900150983cd24fb0… for the bytes of "abc".
  const { printed } = await checked(
    'create table t (b varbinary(3))\ngo\ninsert t values (0x616263) insert t values (0x616263)',
  );
  expect(printed).toContain(` 1 ${2n * 0x900150983cd24fn} b\n`);
});

test('wide tables, empty tables, odd names and several databases', async () => {
  const columns = Array.from({ length: 130 }, (_, at) => `c${at} int null`);
  const { differences, after } = await checked(
    `create table t (${columns})\ngo\ninsert t (c0, c129) values (1, 1) insert t (c0, c129) values (2, 2)\ngo
    use other\ngo\ncreate table [it's 100% ]]odd] ([from] int, h1 int, twice as h1 * 2)`,
  );
  await db.rows('SET search_path = public');
  expect(await differences()).toEqual([]);
  expect(await after('UPDATE t SET c129 = 3 - c129')).toEqual([expect.stringContaining('wrong rows')]);
});

test('output that is cut, stale or of an unlike server never passes', async () => {
  const { printed, differences } = await checked(HEAP);
  expect(await differences(printed.replaceAll('checksum', '1> 2> checksum'))).toEqual([]);
  expect(await differences(printed.slice(0, -5))).toEqual([expect.stringContaining('not in the output')]);
  expect(await differences(printed.replace(/ \w{12} /g, ' 0123456789ab '))).toEqual([
    expect.stringContaining('not in the output'),
    expect.stringContaining('not in the input'),
  ]);
  expect(await differences(printed.replace(/(sample text| 2) \d/g, '$1 99'))).toEqual([
    expect.stringContaining('column b cannot be checked'),
  ]);
  await expect(differences('Login failed.')).rejects.toThrow('holds no checksums');
  await db.rows('ALTER TABLE t DROP COLUMN b');
  expect(await differences()).toEqual([expect.stringContaining('PostgreSQL cannot read it')]);
});

test.each<[Options, string, string]>([
  [{}, 'text', 'column a was compared only by length and first 8000 characters'],
  [{ sourceVersion: 12.5 }, 'text', 'only the count of rows was compared'],
  [
    { dialect: 'mssql', sourceVersion: 12 },
    'varchar(max)',
    'column a was compared only by length and first 3950 characters',
  ],
])('what is not covered is said: %j', async (settings, type, limit) => {
  const { tables } = await checked(
    `create table t (a ${type}, b image)\ngo\ninsert t values ('${'x'.repeat(8001)}', 0x01)`,
    settings,
  );
  expect(await tables()).toEqual([{ name: 't', rows: 1, differences: [], limits: [limit] }]);
});
