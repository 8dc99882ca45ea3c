import { client as typedClient } from '../../src/api/client';
import { call, CallError } from '../../src/runtime-shims';
import { useDatabase } from '../support/database';
import { describeDrivers } from '../support/drivers';
import { installTsql } from '../support/tsql';

const db = useDatabase({ keep: true });

const LONG = `Report_${'of_everything_'.repeat(5)}`;

const SYBASE = `
create table log (n int not null primary key)
create table guarded (n int)
go
create trigger refuse on guarded for insert as rollback tran raiserror 20003 "Refused"
go
create procedure Everything @Id int, @name varchar(9) = 'none', @Twice int = null output as
print 'Starting %1!', @Id
select OrderId = @Id, @name, 1 as n, 2 as n
select total = count(*) from log where 1 = 0
select @Twice = @Id * 2
return 7
go
create procedure echo @b bigint = null output, @m money = null output, @d datetime = null output, @x varbinary(4) = null output, @f bit = 0 output as
select b = @b, m = @m, d = @d, x = @x, f = @f
go
create procedure moments @d date, @t time, @s smalldatetime as select d = @d, t = @t, s = @s
go
create procedure complain @n int as
insert log values (@n)
raiserror 20001 "No stock of %1!", @n
select done = 1
return 1
go
create procedure add_two @a int, @b int as
print 'adding'
insert log values (@a)
insert log values (@b)
go
create procedure undo @n int as
print 'before'
begin tran
insert log values (@n)
print 'inside'
select seen = count(*), depth = @@trancount from log
raiserror 20002 "Undone"
rollback tran
print 'after'
go
create procedure fire as insert guarded values (1)
go
create procedure grouped as return 1
go
create procedure grouped;2 as return 2
go
create procedure job as begin tran insert log values (1) commit tran
go
use other
go
create procedure elsewhere as return 3`;

const MICROSOFT = `
create table ledger (n int not null primary key)
go
create schema Sales
go
create type Sales.Lines as table (ProductId int not null, [Due Date] datetime null, Gift bit null, Tag varbinary(2) null)
go
create procedure Sales.Place @Lines Sales.Lines readonly as select * from @Lines
go
create type Numbered as table (Id int identity(10, 5), Name varchar(9))
go
create procedure Number @rows Numbered readonly as select Id, Name from @rows order by Id
go
create type Filled as table (Name varchar(9), Qty int default 7, value varchar(5) default 'x')
go
create procedure Fill @rows Filled readonly as select Name, Qty, value from @rows order by Name
go
create procedure Chatty as
declare @n int = 0
while @n < 50 begin
  set @n += 1
  begin try print @n declare @q int = 1 / (@n - @n) end try begin catch end catch
end
go
create procedure dbo.Which as return 10
go
create procedure Sales.Which as return 11
go
create procedure [Sales].[odd.name]] x] as return 12
go
create procedure ${LONG}a as return 13
go
create procedure ${LONG}b as return 14
go
create synonym Other for Sales.Which
go
create procedure Zoned @at datetimeoffset output as return
go
create procedure Thrower @n int as
insert ledger values (@n)
print 'about to';
throw 50001, 'No such order', 1
go
create procedure Rethrower as
begin try
  begin tran
  print 'trying'
  insert ledger values (7), (7)
  commit
end try
begin catch
  rollback;
  throw
end catch
go
create procedure Catcher as
begin try exec Thrower 8 end try
begin catch print error_message() end catch`;

const client = () => db.connection.client;
const logged = async () => (await db.rows('SELECT n FROM log UNION ALL SELECT n FROM ledger')).flat().map(Number);
const sql = async (name: string, args: unknown = {}) =>
  JSON.parse((await db.rows('SELECT tsql.call($1, $2)', [name, JSON.stringify(args)]))[0][0] ?? '');
const node = (name: string, args: Parameters<typeof call>[2] = {}) => call(client(), name, args);
const numberOf = (error: unknown) =>
  error instanceof CallError ? error.number : Number(/^Msg (\d+):/.exec((error as Error).message)?.[1]);

const EVERYTHING = {
  status: 7,
  outputs: { Twice: 8 },
  resultSets: [
    { labels: ['OrderId', '', 'n', 'n'], rows: [{ OrderId: 4, column2: 'none', n: 1, column4: 2 }] },
    { labels: ['total'], rows: [{ total: 0 }] },
  ],
  messages: ['Starting 4'],
  errors: [],
};

beforeAll(async () => {
  await installTsql(db, SYBASE, { routines: { job: { realCommits: true } } });
  await installTsql(db, MICROSOFT, { dialect: 'mssql' });
});
beforeEach(() => db.rows('ROLLBACK; DELETE FROM log; DELETE FROM ledger'));

describe.each([
  ['tsql.call', sql],
  ['the runtime', node],
])('%s', (_, invoke) => {
  const failure = (...args: Parameters<typeof node>) => invoke(...args).then(() => 'no error', numberOf);

  test('gives result sets, outputs, status and messages', async () => {
    expect(await invoke('Everything', { '@id': 4 })).toEqual(EVERYTHING);
    expect(await invoke('everything', [4])).toEqual(EVERYTHING);
  });

  test('keeps the work around a raiserror', async () => {
    const { status, errors } = await invoke('complain', { n: 5 });
    expect([status, errors, await logged()]).toEqual([
      1,
      [{ number: 20001, severity: 16, text: 'No stock of 5' }],
      [5],
    ]);
  });

  test('keeps messages, errors and rows over a rollback', async () => {
    expect(await invoke('undo', [1])).toMatchObject({
      messages: ['before', 'inside', 'after'],
      errors: [{ number: 20002 }],
      resultSets: [{ rows: [{ seen: 1, depth: 1 }] }],
    });
    expect(await logged()).toEqual([]);
  });

  test('fails with the number of an error that ends the call, and undoes it', async () => {
    expect(await failure('add_two', [1, 1])).toBe(2601);
    expect([await failure('Thrower', [1]), await failure('Rethrower')]).toEqual([50001, 2627]);
    expect(await logged()).toEqual([]);
  });

  test('reports a trigger’s refusal', async () => {
    expect((await invoke('fire')).errors).toEqual([{ number: 20003, severity: 16, text: 'Refused' }]);
    expect(await db.rows('SELECT * FROM guarded')).toEqual([]);
  });

  test('does not fail for a throw that is caught', async () => {
    expect(await invoke('Catcher')).toMatchObject({ messages: ['about to', 'No such order'], errors: [] });
    expect(await logged()).toEqual([8]);
  });

  test.each([
    ['Jan  1 2020 12:00:00:000AM', '2020-01-01 00:00:00'],
    ['Mar 9 2024 2:05:01:3PM', '2024-03-09 14:05:01.003'],
    ['20240309', '2024-03-09 00:00:00'],
    ['3/9/50', '1950-03-09 00:00:00'],
    ['', '1900-01-01 00:00:00'],
    ['2024-03-09T14:05:00.000Z', '2024-03-09 14:05:00'],
  ])('reads the date %j', async (d, expected) => {
    expect((await invoke('echo', { d })).outputs.d).toBe(expected);
  });

  test('reads the other date types, and bits', async () => {
    const noon = 'Jan  2 2020 12:30:45:000PM';
    expect((await invoke('moments', [noon, noon, noon])).resultSets[0].rows).toEqual([
      { d: '2020-01-02', t: '12:30:45', s: '2020-01-02 12:31:00' },
    ]);
    expect((await invoke('Zoned', ['Jan 2 2020 1:00AM +02:00'])).outputs).toEqual({ at: '2020-01-02 01:00:00+02' });
    for (const [f, bit] of [
      [true, 1],
      [false, 0],
      ['True', 1],
      [-1, 1],
    ] as const)
      expect((await invoke('echo', { f })).outputs.f).toBe(bit);
    expect(await failure('echo', { d: 'no date' })).toBe(249);
  });

  test('takes a table as rows, with keys in any letter case', async () => {
    const rowsOf = async (args: object) => (await invoke('Sales.Place', { ...args })).resultSets[0].rows;
    const lines = [{ ProductId: 1, 'due date': 'Jan  1 2020 12:00:00:000AM', GIFT: true }, { productid: 2 }];
    const expected = [
      { ProductId: 1, 'Due Date': '2020-01-01 00:00:00', Gift: 1, Tag: null },
      { ProductId: 2, 'Due Date': null, Gift: null, Tag: null },
    ];
    expect(await rowsOf({ lines })).toEqual(expected);
    expect(await rowsOf({ lines: JSON.stringify(lines) })).toEqual(expected);
    expect([await rowsOf({ lines: [] }), await rowsOf({ lines: null }), await rowsOf({})]).toEqual([[], [], []]);
    expect(await failure('Sales.Place', { lines: [{ ProductId: 1, Gifts: 1 }] })).toBe(207);
    expect(await failure('Sales.Place', { lines: [{ ProductId: 1, productid: 2 }] })).toBe(264);
    expect(await failure('Sales.Place', { lines: '[1]' })).toBe(206);
  });

  test('numbers a table’s identity column', async () => {
    const { resultSets } = await invoke('Number', { rows: [{ name: 'b' }, { name: 'a' }] });
    expect(resultSets[0].rows).toEqual([
      { Id: 10, Name: 'b' },
      { Id: 15, Name: 'a' },
    ]);
  });

  test('gives a column that a row leaves out its default, and keeps a NULL', async () => {
    const { resultSets } = await invoke('Fill', { rows: [{ name: 'a' }, { NAME: 'b', QTY: null, Value: 'y' }] });
    expect(resultSets[0].rows).toEqual([
      { Name: 'a', Qty: 7, value: 'x' },
      { Name: 'b', Qty: null, value: 'y' },
    ]);
  });

  test('keeps the messages of failed blocks in order', async () => {
    expect((await invoke('Chatty')).messages).toEqual(Array.from({ length: 50 }, (_, n) => String(n + 1)));
  });

  test.each([
    ['Which', 10],
    ['dbo.which', 10],
    ['SALES.which', 11],
    ['[Sales].[Which]', 11],
    ['Other', 11],
    ['Sales.[odd.name]] x]', 12],
    [`${LONG}a`, 13],
    [`dbo.${LONG.toUpperCase()}B`, 14],
    ['grouped', 1],
    ['grouped;2', 2],
    ['other..elsewhere', 3],
    ['other.dbo.elsewhere', 3],
    ['other.elsewhere', 3],
  ])('finds %s', async (name, status) => {
    expect((await invoke(name)).status).toBe(status);
  });

  test.each(['nothing', 'dbo.Place', 'Nobody.Which', 'nowhere..Which', LONG, 'Which(); DELETE FROM log; --', '[Which'])(
    'does not find %s',
    async (name) => expect(await failure(name)).toBe(2812),
  );
});

test('the runtime sends a row’s Date and bytes, and its CallError has what came before a throw', async () => {
  const lines = [{ ProductId: 1n, 'Due Date': new Date(2020, 0, 2, 3, 4, 5), Tag: Buffer.from([1, 255]) }];
  expect((await node('Sales.Place', { lines })).resultSets[0].rows).toEqual([
    { ProductId: 1, 'Due Date': '2020-01-02 03:04:05', Gift: null, Tag: Buffer.from([1, 255]) },
  ]);
  await expect(node('Everything', { id: [] })).rejects.toThrow('@Id takes no rows');
  const error = { number: 50001, severity: 16, text: 'No such order' };
  await db.rows('BEGIN');
  await expect(node('Thrower', [1])).rejects.toMatchObject({
    errors: [error],
    messages: ['about to'],
    abortedTransaction: false,
  });
  await expect(node('Rethrower')).rejects.toMatchObject({ number: 2627, severity: 14, abortedTransaction: true });
});

test('a plain CALL takes a table’s keys in any letter case, and refuses others', async () => {
  const rows = (json: string) => db.rows('SELECT productid FROM place_rows($1)', [json]);
  expect(await rows('[{"ProductId": 3}]')).toEqual([['3']]);
  await expect(rows('[{"ProductId": 3, "Qty": 1}]')).rejects.toThrow('@Lines has no column Qty');
});

test('a typed client takes a table as rows', async () => {
  expect((await typedClient(MICROSOFT, { dialect: 'mssql' })).text).toContain('Lines?: readonly runtime.TableRow[]');
});

describe('tsql.call', () => {
  test('keeps values exact, whatever the settings, and leaves no state', async () => {
    await db.rows(`BEGIN; SET LOCAL DateStyle = 'German'; SET LOCAL bytea_output = escape`);
    const values = { b: '9223372036854775807', m: '3.5000', d: '1753-01-02 00:00:00.003', x: '\\x01ff', f: 1 };
    const { outputs, resultSets } = await sql('echo', { ...values, m: 3.5, x: '0x01FF' });
    expect([outputs, resultSets[0].rows[0]]).toEqual([values, values]);
    await sql('undo', [1]).catch(() => db.rows('ROLLBACK; BEGIN'));
    const state = `SELECT tsql.state('tsql.listen'), tsql.state('tsql.collected'), (SELECT count(*) FROM tsql.collected()),
      (SELECT count(*) FROM pg_cursors WHERE name <> '')`;
    expect(await db.rows(state)).toEqual([[null, null, '0', '0']]);
  });

  test('an error that ends the call keeps its SQLSTATE, and has the messages as its detail', async () => {
    const { code, detail } = await sql('add_two', [1, 1]).catch((error) => error);
    expect([code, JSON.parse(detail)]).toMatchObject([
      '23505',
      { messages: ['adding'], errors: [{ number: 2601, severity: 14 }] },
    ]);
    expect(await db.rows('SELECT * FROM tsql.collected()')).toEqual([]);
  });

  test.each([
    ['Everything', {}, 'Msg 201: Procedure Everything expects parameter @Id'],
    ['Everything', { id: 1, 'x => 1); --': 1 }, '@x => 1); -- is not a parameter of Everything'],
    ['Everything', { id: 1, '@ID': 2 }, 'Parameter @Id is given twice'],
    ['Everything', [1, 'a', 2, 3], 'too many arguments'],
    ['Everything', { id: [1] }, '@Id takes a single value'],
    ['Everything', 1, 'must be a JSON object'],
    ['echo', { x: 'AQ==' }, '@x takes bytes'],
    ['job', {}, 'Use CALL'],
  ])('refuses %s with %j', (name, args, message) => expect(sql(name, args)).rejects.toThrow(message));

  test('calls a hand-written procedure, and takes json, jsonb or no arguments', async () => {
    await db.rows(
      `BEGIN; CREATE PROCEDURE bare() LANGUAGE sql AS ''; CREATE PROCEDURE by_hand(a int, OUT b int) LANGUAGE sql AS 'SELECT a'`,
    );
    const text = `SELECT tsql.call('bare') ->> 'status', tsql.call('by_hand', '[1, null]'::json) #>> '{outputs,b}',
      tsql.call('by_hand', jsonb_build_object('a', 2, 'b', NULL)) #>> '{outputs,b}'`;
    expect(await db.rows(text)).toEqual([['0', '1', '2']]);
  });

  test('has its caller’s rights, and works in a read-only transaction', async () => {
    const role = `caller_${process.pid}`;
    await db.rows(
      `BEGIN; CREATE ROLE ${role}; GRANT EXECUTE ON PROCEDURE everything TO ${role}; SET LOCAL ROLE ${role}`,
    );
    await db.rows('SET TRANSACTION READ ONLY');
    expect(await sql('Everything', [4])).toEqual(EVERYTHING);
    await expect(sql('complain', [1])).rejects.toMatchObject({ code: '42501' });
  });
});

describeDrivers((driver) =>
  test('tsql.call works in autocommit', async () => {
    const text = driver.placeholders === '?' ? 'select tsql.call(?, ?)' : 'select tsql.call($1, $2)';
    const calls = [
      ['Everything', { Id: 4 }],
      ['complain', { n: 5 }],
      ['Sales.Place', { Lines: [{ ProductId: 1, 'Due Date': 'Jan  1 2020 12:00:00:000AM', Gift: true }] }],
      ['Thrower', { n: 6 }],
    ] as const;
    const answers = await driver.run(
      db.url,
      calls.map(([name, args]) => ({ sql: text, args: [name, JSON.stringify(args)] })),
    );
    expect(answers.map((answer) => ('rows' in answer ? JSON.parse(answer.rows[0][0] ?? '') : answer))).toMatchObject([
      EVERYTHING,
      { status: 1, errors: [{ number: 20001 }], resultSets: [{ rows: [{ done: 1 }] }] },
      { resultSets: [{ rows: [{ ProductId: 1, 'Due Date': '2020-01-01 00:00:00', Gift: 1 }] }] },
      { error: expect.stringContaining('Msg 50001: No such order') },
    ]);
    expect(await logged()).toEqual([5]);
  }),
);
