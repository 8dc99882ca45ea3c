import { compileOptions } from '../../../src/api/options';
import { DATETIME, INT, MONEY, varchar } from '../../../src/dialect/types';
import { openBackend } from '../../../src/gateway/backend';
import { Shapes } from '../../../src/gateway/backend/conversion/literals';
import { masked } from '../../../src/gateway/backend/conversion/tokens';
import type { Parameter, Request } from '../../../src/gateway/backend/model';
import { fieldsOf } from '../../../src/gateway/backend/responses/columns';
import { SourceFile } from '../../../src/source';
import { describeOnServer } from '../../support/database';
import { ask } from '../../support/served';
import { answers, rowsOf, scalar, useBackend } from './support';

const TABLE = `create table t (k int primary key, name varchar(20) null, cost numeric(6,2) default 1)
  insert t values (1, 'one', 1.5) insert t values (2, 'a "b", \\c', 2.5)`;

describeOnServer('a Sybase client', () => {
  const gateway = useBackend();

  test('gets counts, rows, messages and errors in order, and an error ends only its statement', async () => {
    const session = await gateway.connect();
    await ask(session, TABLE);
    const batch = `print 'start'\ninsert t (k) values (1)\nupdate t set cost = 3\nselect name from t order by k\nset nocount on delete t`;
    expect(await answers(session, batch, 'select @@error, @@rowcount')).toEqual([
      ...['start', 'Msg 2601, line 2', 'insert failed', 'update 2', 'one', 'a "b", \\c', 'select 2', 'other', 'delete'],
      ...['0|2', 'select'],
    ]);
    await ask(session, 'set nocount off insert t values (1, null, 2) insert t values (2, null, 3)');
    expect(await answers(session, 'select k, cost from t order by k compute sum(cost) by k compute max(k)')).toEqual([
      ...['1|2.00', 'compute 0: 2.00', '2|3.00', 'compute 0: 3.00', 'compute 1: 2', 'select 2'],
    ]);
  });

  test('calls a procedure, and gets the declared types of its result set, its status and its outputs', async () => {
    const session = await gateway.connect();
    await ask(session, TABLE);
    await ask(
      session,
      `create proc p @k int = 1, @cost money output as select @cost = cost from t where k = @k
      select Name = name, cost from t where k = @k return 7`,
    );
    const call = (...parameters: Parameter[]): Request => ({ kind: 'call', name: 'dbo.p;1', parameters });
    const [columns] = await ask(session, call(scalar(INT, '2'), scalar(MONEY, null)));
    expect(columns).toMatchObject({
      columns: [
        { label: 'Name', type: { base: 'varchar', length: 20 }, nullable: true },
        { label: 'cost', type: { base: 'numeric', precision: 6, scale: 2 }, nullable: false },
      ],
    });
    const answer = (output: string) => ['one|1.50', 'inner select 1', 'status 7', `output 1: ${output}`, 'execute'];
    expect(await answers(session, call({ kind: 'default' }, scalar(MONEY, null, { output: true })))).toEqual(
      answer('1.5000'),
    );
    expect(await answers(session, call({ kind: 'default' }, scalar(INT, null, { output: true })))).toEqual(answer('2'));
    expect(await answers(session, call())).toEqual(['Msg 201, line 1', 'execute failed']);
    await ask(session, 'create proc every as select k from t');
    expect(await answers(session, 'set rowcount 1 exec every')).toContain(
      'The installed every may not be converted to heed rowcount.',
    );
  });

  test('keeps its transaction, #tables, cursors, options and database from batch to batch, until a reset', async () => {
    const session = await gateway.connect();
    await ask(session, TABLE);
    expect(
      await answers(
        session,
        'begin tran',
        'insert t (k) values (3)',
        'insert t (k) values (3)',
        'select @@trancount, count(*) from t',
        'rollback',
      ),
    ).toEqual([
      ...[
        'transaction begin',
        'insert 1',
        'Msg 2601, line 1',
        'insert failed',
        '1|3',
        'select 1',
        'transaction rollback',
      ],
    ]);
    await answers(
      session,
      'select k into #copy from t',
      'declare c cursor for select k from #copy order by k',
      'open c',
      'fetch c',
      'delete #copy where current of c',
      'set dateformat dmy',
    );
    expect(
      await rowsOf(session, `fetch c select count(*), datepart(month, convert(datetime, '1/2/2020')) from #copy`),
    ).toEqual([['2'], ['1', '2']]);
    expect(await answers(session, 'use tempdb select db_name()', 'use nowhere')).toEqual([
      ...[
        'database tempdb',
        "Changed database context to 'tempdb'.",
        'tempdb',
        'select 1',
        'Msg 911, line 1',
        'other failed',
      ],
    ]);
    await ask(session, { kind: 'reset' });
    expect(await rowsOf(session, 'select * from #copy')).toEqual([['Msg 208']]);
    expect(await rowsOf(session, `select count(*), datepart(month, convert(datetime, '1/2/2020')) from t`)).toEqual([
      ['2', '1'],
    ]);
  });

  test('keeps a #table that a second create could not replace', async () => {
    const session = await gateway.connect();
    await answers(session, 'create table #t (a int) insert #t values (1)', 'create table #t (b int, c int)');
    expect(await rowsOf(session, 'select a from #t')).toEqual([['1']]);
    await ask(session, 'drop table #t select b = 2 into #t');
    expect(await rowsOf(session, 'select b from #t')).toEqual([['2']]);
  });

  test('in chained mode can roll back a procedure that was not converted for it', async () => {
    const session = await gateway.connect();
    await answers(
      session,
      TABLE,
      'create proc wipe as delete t',
      'set chained on',
      { kind: 'call', name: 'wipe', parameters: [] },
      'rollback',
    );
    expect(await rowsOf(session, 'select count(*) from t')).toEqual([['2']]);
  });

  test('describes, binds, fetches and copies in', async () => {
    const session = await gateway.connect();
    await ask(session, TABLE);
    const text = 'select k from t where name <> ? and getdate() > ? order by k';
    const parameters = [scalar(varchar(5), 'x'), scalar(DATETIME, '2001-02-03 00:00:00')];
    expect(await answers(session, { kind: 'describe', text })).toEqual(['parameter varchar', 'parameter datetime']);
    const cursor = 'c';
    await answers(session, { kind: 'declare-cursor', cursor, text }, { kind: 'open-cursor', cursor, parameters });
    expect(await answers(session, { kind: 'fetch', cursor, count: 5 })).toEqual(['1', '2', 'fetch 2']);

    await ask(session, `create trigger noisy on t for insert as print 'fired'`);
    const copy = (...rows: (string | null)[][]): Request => ({
      kind: 'bulk-insert',
      table: 't',
      columns: ['k', 'name', 'cost'],
      rows: [rows],
    });
    expect(await answers(session, copy(['3', 'pad  ', null]), copy(['4', null, '1'], ['3', null, '1']))).toEqual([
      'insert 1',
      'Msg 2601, line 1',
      'insert failed',
    ]);
    expect(await rowsOf(session, 'select k, datalength(name), cost from t where k > 2')).toEqual([['3', '3', '1.00']]);
    expect(await answers(session, 'insert t (k) values (9)')).toEqual(['fired', 'insert 1']);
  });

  test.each(['for read only', 'for update'])('fetches from a long cursor %s, across a rollback', async (mode) => {
    const session = await gateway.connect();
    await gateway.database.rows(
      'CREATE TABLE long AS SELECT generate_series(1, 5000) AS k; ALTER TABLE long ADD PRIMARY KEY (k)',
    );
    await answers(
      session,
      `declare c cursor for select k from long order by k ${mode}`,
      'open c',
      'begin tran fetch c rollback',
    );
    expect(await answers(session, { kind: 'fetch', cursor: 'c', count: 2 }, 'close c', 'fetch c')).toEqual([
      '2',
      '3',
      'fetch 2',
      'Msg 559, line 1',
      'fetch failed',
    ]);
    expect(await rowsOf(session, 'open c fetch c')).toEqual([['1']]);
  });

  test('is answered as it connects', async () => {
    const session = await gateway.connect({ language: 'british' });
    const jtds =
      'SELECT @@MAX_PRECISION SET TRANSACTION ISOLATION LEVEL 1 SET CHAINED OFF SET QUOTED_IDENTIFIER ON SET TEXTSIZE 2147483647';
    expect(await rowsOf(session, jtds)).toEqual([['38']]);
    expect(await rowsOf(session, 'select "a b", @@datefirst from (select 5 as "a b") d')).toEqual([['5', '1']]);
    expect(session.textSize).toBe(2147483647);
    expect(await rowsOf(session, 'exec sp_mda 1, 1')).toContainEqual(['GET_CATALOG', '2', 'select db_name()']);
  });
});

describeOnServer('a SQL Server client', () => {
  const gateway = useBackend({ dialect: 'mssql' });
  const text = (value: string) => scalar({ base: 'varchar', wide: true }, value);
  const executeSql = (sql: string, list: string, ...values: Parameter[]): Request => ({
    kind: 'call',
    name: 'sp_executesql',
    parameters: [text(sql), text(list), ...values],
  });

  test('gets a scope of its own from sp_executesql, whose list decides the types', async () => {
    const session = await gateway.connect();
    expect(await rowsOf(session, executeSql('select @s', '@s nvarchar(2)', text('abc')))).toEqual([['ab']]);
    const scoped = 'set nocount on create table #t (a int) set @out = @in * 2';
    const output = scalar(INT, null, { name: '@out', output: true });
    expect(await answers(session, executeSql(scoped, '@in int, @out int output', scalar(INT, '4'), output))).toContain(
      'output 3: 8',
    );
    expect(await answers(session, `select object_id('tempdb..#t')`)).toEqual(['NULL', 'select 1']);
    expect(await rowsOf(session, executeSql('select @a', '@a int'))).toEqual([['Msg 8178']]);
  });

  test('finds a partition function that an earlier batch made', async () => {
    const session = await gateway.connect();
    await answers(session, 'create partition function Tens (int) as range right for values (10, 20)');
    expect(await rowsOf(session, 'select $partition.Tens(10)')).toEqual([['2']]);
  });

  test('finds keys as an earlier connection left them: turned off, cascading or filtered', async () => {
    const [first, session] = [await gateway.connect(), await gateway.connect()];
    await answers(
      first,
      `create table parent (id int primary key)
      create table child (id int references parent on delete cascade, n int check (n > 0))
      create unique index main on child (id) where n = 1`,
      'alter table child nocheck constraint all',
    );
    await answers(
      session,
      'insert parent values (1) insert child values (1, 1), (1, -1)',
      'alter table child check constraint all',
    );
    expect(await rowsOf(session, 'insert child values (2, 2) insert child values (1, -2)')).toEqual([
      ['Msg 547'],
      ['Msg 547'],
    ]);
    expect(
      await rowsOf(
        session,
        'declare @n int select @n = n from child where id = 1 order by n select @n delete parent select count(*) from child',
      ),
    ).toEqual([['1'], ['0']]);
  });

  test('passes a table, and keeps a transaction that a procedure leaves open', async () => {
    const session = await gateway.connect();
    await answers(
      session,
      'create type pairs as table (Id int identity, Word nvarchar(9)) create table t (a int)',
      'create proc p @rows pairs readonly as begin tran insert t select Id from @rows',
    );
    const rows = [
      [null, 'a'],
      [null, 'b'],
    ];
    const table: Parameter = { kind: 'table', typeName: '', columns: [INT, varchar(9)], defaults: [0], rows };
    expect(await rowsOf(session, { kind: 'call', name: 'p', parameters: [table] })).toEqual([['Msg 266']]);
    expect(await rowsOf(session, 'select sum(a), @@trancount from t rollback select count(*) from t')).toEqual([
      ['3', '1'],
      ['0'],
    ]);
  });
});

test('the embedded engine serves one client at a time, and each starts afresh', async () => {
  const sources = [new SourceFile('a.sql', `${TABLE}\ngo\ncreate proc p @k int as select name from t where k = @k`)];
  const backend = await openBackend({ compile: compileOptions({}), target: { sources } });
  try {
    const logIn = () => backend.logIn({ user: 'anyone', password: '' });
    const first = (await logIn()).session!;
    expect(
      await answers(first, 'exec p 1', 'insert t (k) values (1)', 'begin tran delete t create table #t (a int)'),
    ).toEqual([
      ...[
        'one',
        'inner select 1',
        'status 0',
        'execute',
        'Msg 2601, line 1',
        'insert failed',
        'transaction begin',
        'delete 2',
        'other',
      ],
    ]);
    const waiting = logIn();
    await first.close();
    const second = (await waiting).session!;
    expect(await rowsOf(second, `select count(*), object_id('#t') from t`)).toEqual([['2', null]]);
    expect((await logIn()).messages[0].text).toMatch(/one connection at a time/);
  } finally {
    await backend.close();
  }
}, 120_000);

describe('the shape of a text', () => {
  const shapeOf = (text: string) => new Shapes(compileOptions({})).parameterize(text, 'user');

  test('has a variable for each value that is only stored, passed or compared', () => {
    const shape = shapeOf(
      `select top 3 'a', b + 1 from t where k in (4, -5) and n = 'it''s' and d > '2020-01-02' order by 1`,
    );
    expect(shape?.text.replace(/ +/g, ' ')).toBe(
      `select top 3 'a', b + 1 from t where k in ( @tsql_1 , - @tsql_2 ) and n = @tsql_3 and d > '2020-01-02' order by 1`,
    );
    expect(shape?.values).toEqual(['4', '5', "it's"]);
  });

  test.each([`exec sp_rename 'a', 'b'`, 'create view v as select a from t where a = 1', `update t set a = ''`])(
    'keeps the literals of %s',
    (text) => {
      expect(shapeOf(text)).toBeUndefined();
    },
  );

  test('is logged with no literal, comment or password', () => {
    expect(
      masked(`/* 123 */ select "a", 0x01, $2, N'b' -- c\nexec sp_password old, new exec p secret`, compileOptions({})),
    ).toBe('select ?, ?, ?, ? exec sp_password ?, ? exec p ?');
  });
});

test('a record’s text gives its fields', () => {
  expect(['()', '(1,,"")', '("a,""b""",,"\\\\x00",z)'].map(fieldsOf)).toEqual([
    [null],
    ['1', null, ''],
    ['a,"b"', null, '\\x00', 'z'],
  ]);
});
