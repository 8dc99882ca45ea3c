import { Client } from 'pg';
import { run } from '../../src';
import { call } from '../../src/runtime-shims';
import { describeOnServer, useDatabase } from '../support/database';
import { installTsql, runTsql } from '../support/tsql';

const UNUSUAL = {
  DateStyle: 'German, DMY',
  bytea_output: 'escape',
  client_min_messages: 'error',
  extra_float_digits: '-3',
  quote_all_identifiers: 'on',
};
const OPTIONS = Object.entries(UNUSUAL)
  .map(([name, value]) => `-c ${name}=${value.replace(' ', '')}`)
  .join(' ');

const SOURCE = `
create procedure mixed @d datetime = null output, @x varbinary(3) = null output, @f float = null output, @n int = 0 output as
print 'C:\\new'
select @d = '2024-03-09 14:05:00.003', @x = 0x5c41ff, @f = 0.1e0 + 0.2e0, @n = @n + 1000
begin tran
select d = @d, x = @x, f = @f, n = @n
commit tran
return 300
go
create procedure undone as
declare @f float
select @f = 0.1e0 + 0.2e0
create table #t (n int)
begin tran
insert #t values (1)
select f = @f, s = convert(varchar(30), @f)
rollback tran`;

const VALUES = { d: '2024-03-09 14:05:00.003', x: Buffer.from([0x5c, 0x41, 0xff]), f: 0.1 + 0.2, n: 1001 };

const db = useDatabase();
const setUnusual = async () => {
  for (const [name, value] of Object.entries(UNUSUAL)) await db.rows('SELECT set_config($1, $2, false)', [name, value]);
};

test.each([
  ['in its own transaction', '', false],
  ["in the caller's", 'BEGIN', false],
  ['with real commits', '', true],
])('a call %s gives the usual values, and puts the settings back', async (_, begin, realCommits) => {
  await installTsql(db, SOURCE, { routines: { mixed: { realCommits } } });
  await setUnusual();
  await db.rows(begin);
  expect(await call(db.connection.client, { name: 'mixed', realCommits }, { n: 1 })).toMatchObject({
    status: 300,
    outputs: VALUES,
    resultSets: [{ rows: [VALUES] }],
    messages: ['C:\\new'],
  });
  const now = await db.rows('SELECT current_setting(name) FROM unnest($1::text[]) AS name', [Object.keys(UNUSUAL)]);
  expect(now.flat()).toEqual(Object.values(UNUSUAL));
});

test('for a plain client, a float loses no digits on its way through text', async () => {
  await installTsql(db, SOURCE);
  const { rows } = await db.connection.query(
    `SET extra_float_digits = -3; SELECT f = 0.1::float8 + 0.2, s FROM undone_rows()`,
  );
  expect(rows).toEqual([['t', '0.30000000000000004']]);
});

test('for a plain client, a float loses no digits in a cursor that must outlive a rollback', async () => {
  await installTsql(
    db,
    `create procedure fetched as
    declare @f float, @r real
    declare c cursor for select 0.1e0 + 0.2e0, convert(real, 1.234567e0)
    begin tran open c rollback tran
    fetch c into @f, @r
    select f = @f, r = @r`,
  );
  const { rows } = await db.connection.query(
    `SET extra_float_digits = -3; SELECT f = 0.1::float8 + 0.2, r = 1.234567::real FROM fetched_rows()`,
  );
  expect(rows).toEqual([['t', 't']]);
});

test.each([
  ['Asia/Kolkata', '2020-01-01 23:00:00.5 +02:00', '2020-01-01 23:00:00.5+02'],
  ['Asia/Kolkata', '9999-12-31 23:59:59 +00:00', '9999-12-31 23:59:59+00'],
  ['America/New_York', '0001-01-01 00:00:00 +00:00', '0001-01-01 00:00:00+00'],
])('a datetimeoffset is given at its own offset, in %s too: %s', async (zone, literal, text) => {
  const options = { dialect: 'mssql' };
  await installTsql(
    db,
    `create procedure p @d datetimeoffset = null output as set @d = '${literal}' select @d d`,
    options,
  );
  await db.rows(`SELECT set_config('TimeZone', $1, false)`, [zone]);
  const row = { d: text };
  expect(await call(db.connection.client, 'p')).toMatchObject({ outputs: row, resultSets: [{ rows: [row] }] });
  const events = await runTsql(db, 'declare @d datetimeoffset exec p @d output', options);
  expect(events.flatMap((event) => event.rows ?? event.values ?? [])).toEqual([[`${text}:00`], text]);
});

test('no routine of the shim has a string that standard_conforming_strings would change', async () => {
  const tokens = /--.*|(\$\w*\$)[^]*?\1|\bE'(?:[^'\\]|\\.|'')*'|'(?:[^']|'')*'/g;
  const bodies = await db.rows(`SELECT proname, prosrc FROM pg_proc WHERE pronamespace = 'tsql'::regnamespace`);
  const affected = bodies.filter(([, body]) => body.match(tokens)?.some((text) => /^'[^]*\\/.test(text)));
  expect(affected.map(([name]) => name)).toEqual([]);
});

describe("the server's language", () => {
  test('each sample error happens, and is recognised', async () => {
    const wrong = await db.rows(`
      SELECT statement FROM (SELECT *, tsql.provoke(state, statement) AS message FROM tsql.sample_errors()) AS sample
      WHERE NOT EXISTS (
        SELECT FROM jsonb_array_elements(tsql.learn_wordings(state)) AS wording
        WHERE wording ->> 'english' = english AND message ~ (wording ->> 'pattern'))`);
    expect(wrong).toEqual([]);
  });

  // It needs a superuser, and a server that has the locale: for example TSQL2PG_TEST_LANGUAGE=de_DE.UTF-8.
  const language = process.env.TSQL2PG_TEST_LANGUAGE;

  (language ? test : test.skip).each([
    ['sybase', [2601, 546, 547, 548, 515, 1505]],
    ['mssql', [2627, 547, 547, 547, 515, 1505]],
  ])('%s has the same errors in another one', async (dialect, numbers) => {
    const script = `
      create table parent (id int constraint pk primary key, boss int null constraint fk references parent (id), n int not null constraint ck check (n > 0))
      go
      insert parent values (1, null, 1) insert parent values (2, 1, 1)
      insert parent values (1, null, 1)
      insert parent values (3, 9, 1)
      delete parent where id = 1
      update parent set n = 0
      update parent set n = boss
      go
      create unique index one_n on parent (n)
      go
      drop table parent`;
    const errors = async () => (await runTsql(db, script, { dialect })).filter(({ type }) => type === 'error');
    const english = await errors();
    await db.rows(`SELECT set_config('lc_messages', $1, false)`, [language]);
    await expect(db.rows('SELECT 1 / 0')).rejects.not.toThrow('division by zero');
    expect(await errors()).toEqual(english);
    expect(english.map(({ number }) => number)).toEqual(numbers);
  });
});

describeOnServer('on a server with unusual settings', () => {
  test("a call does not depend on pg's binary", async () => {
    await installTsql(db, SOURCE);
    const client = new Client({ connectionString: db.url, options: OPTIONS, binary: true });
    await client.connect();
    const result = await call(client, 'mixed', { n: 1 }).finally(() => client.end());
    expect(result).toMatchObject({ status: 300, outputs: VALUES, resultSets: [{ rows: [VALUES] }] });
  });

  test('run prints the usual values', async () => {
    const database = new URL(db.url);
    database.searchParams.set('options', OPTIONS);
    const script = `${SOURCE}\ngo\ndeclare @d datetime, @x varbinary(3), @f float exec mixed @d output, @x output, @f output`;
    const events = [];
    for await (const event of run(script, { database: database.href })) events.push(event);
    const texts = [VALUES.d, '\\x5c41ff', '0.30000000000000004'];
    expect(events.filter(({ type }) => type !== 'batch' && type !== 'diagnostic')).toMatchObject([
      { type: 'message', text: 'C:\\new' },
      { type: 'rows', rows: [[...texts, '1000']] },
      { type: 'status', value: 300 },
      { type: 'output', values: texts },
    ]);
  });
});
