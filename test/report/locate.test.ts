import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { convert, type Options } from '../../src';
import { locate } from '../../src/locate';
import { framesIn } from '../../src/locate/frames';
import { folderWith, tsql2pg, writeFiles } from '../support/cli';
import { useDatabase } from '../support/database';

const db = useDatabase();

async function installed(text: string, options: Options = {}) {
  const output = join(folderWith(), 'out');
  const conversion = await convert({ name: 'a.sql', text }, { ...options, output });
  await db.connection.query(conversion.script());
  const contextOf = (sql: string) =>
    db.connection.query(sql).then(
      () => 'no error',
      (error) => error.where ?? error.message,
    );
  const locationsOf = async (sql: string) =>
    (await locate(await contextOf(sql), output)).flatMap((each) => each.locations);
  return {
    output,
    contextOf,
    locationsOf,
    /** The T-SQL on each line that PostgreSQL's own error leads to. */
    blamed: async (sql: string) => (await locationsOf(sql)).map(({ place }) => text.split('\n')[place.line - 1].trim()),
  };
}

const SYBASE = `create table t (k int primary key, note varchar(20) null)
go
create function ratio (@n int) returns int as
begin
  declare @r int
  while @n > 5 select @n = @n - 5
  select @r = 10 / @n
  return @r
end
go
create function inverse (@n int) returns int as begin return 1 / @n end
go
create trigger t_insert on t for insert as
declare @n int
select @n = min(k) from inserted
/* two
   lines */
update t set note = str(100 / @n)
go
/* A comment above. */
create procedure p @case int, @zero int = 0 as
declare @n int
print 'a text
of two lines'
if @case = 1
  select @n = 1 / @zero
else if @case = 2
begin
  insert t (k)
  values (@zero)
end
else if @case = 3 select @n = dbo.ratio(@zero)
if @case = 9 print 'never'
else if 1 / (@case - 4) = 7 print 'never either'
again:
if @case = 5 select @n = 5 / @zero
while @case = 6
begin
  if @n = 1 goto inside
  exec p 1
end
while @case = 7
begin
  inside:
  select @n = 7 / @zero
end
go`;

test('real errors in procedures, functions and triggers lead to their T-SQL', async () => {
  const { blamed, locationsOf } = await installed(SYBASE);
  const call = (n: number) => `CALL p(p_case => ${n}, return_status => NULL)`;
  expect(await blamed(call(1))).toEqual(['select @n = 1 / @zero']);
  expect(await blamed(call(2))).toEqual(['update t set note = str(100 / @n)', 'insert t (k)']);
  expect(await blamed(call(3))).toEqual(['select @r = 10 / @n', 'else if @case = 3 select @n = dbo.ratio(@zero)']);
  expect(await blamed(call(5))).toEqual(['if @case = 5 select @n = 5 / @zero']);
  expect(await blamed(call(6))).toEqual(['select @n = 1 / @zero', 'exec p 1']);
  expect(await blamed(call(7))).toEqual(['select @n = 7 / @zero']);
  expect(await locationsOf(call(4))).toMatchObject([{ place: { line: 33 }, alternatives: [{ line: 34 }] }]);
});

test('so do those in a table function, a catch and dynamic SQL, in any schema', async () => {
  const { blamed } = await installed(
    `use sales
go
create function dbo.Shares (@n int) returns @t table (n int) as
begin
  insert @t values (1)
  insert @t values (2 / @n)
  return
end
go
create procedure [Odd "Name"] @n int as
begin try
  set @n = 1 / (@n - 1)
end try
begin catch
  set @n = 2 / (@n - 1)
end catch
exec sp_executesql N'declare @x int = 1
  set @x = 3 / (@m - 3)', N'@m int', 3
go`,
    { dialect: 'mssql' },
  );
  expect(await blamed('SELECT * FROM sales.shares(0)')).toEqual(['insert @t values (2 / @n)']);
  const call = (n: number) => `CALL sales."odd ""name"""(p_n => ${n}, return_status => NULL)`;
  expect(await blamed(call(1))).toEqual(['set @n = 2 / (@n - 1)']);
  expect(await blamed(call(2))).toEqual([`exec sp_executesql N'declare @x int = 1`]);
});

test('an error that is raised as the routine ends leads to the statements that can have noted it', async () => {
  const { locationsOf } = await installed(`create procedure p @n int as
if @n = 1 raiserror 20001 'one'
print 'going on'
if @n = 2 raiserror 20002 'two'`);
  expect(await locationsOf('CALL p(2, NULL)')).toMatchObject([
    { match: 'added', alternatives: [{ line: 2 }, { line: 4 }] },
  ]);
});

test("an error in an override leads to the override's own line, and its generated caller's to the T-SQL", async () => {
  const overrides = folderWith({
    'procedures/inner_p.sql': `-- Written by hand. AS $$
CREATE FUNCTION helper(n int) RETURNS int AS $f$ BEGIN
  RETURN 1 / n;
END $f$ LANGUAGE plpgsql;

CREATE PROCEDURE public.inner_p(INOUT return_status integer DEFAULT NULL) LANGUAGE plpgsql AS $$
BEGIN
  return_status := helper(0);
END $$;`,
  });
  const source = 'create procedure inner_p as return 0\ngo\ncreate procedure outer_p as\nexec inner_p\ngo';
  const { locationsOf } = await installed(source, { overrides });
  const file = join(overrides, 'procedures/inner_p.sql');
  expect(await locationsOf('CALL outer_p(NULL)')).toMatchObject([
    { match: 'override', place: { file, line: 3 } },
    { match: 'override', place: { file, line: 8 } },
    { match: 'statement', place: { file: 'a.sql', line: 4 } },
  ]);
});

test('the command takes an error, a routine and line, or a file and line, and says when it cannot tell', async () => {
  const { output, contextOf } = await installed(SYBASE);
  const cwd = join(output, '..');
  writeFiles(cwd, { 'tsql2pg.config.json': '{ "version": 1, "output": "out" }' });
  const input = `ERROR:  division by zero\nCONTEXT:  ${await contextOf('SELECT ratio(0)')}\n`;
  const piped = await tsql2pg(['locate'], { cwd, input });
  expect(piped.stdout).toMatch(
    /^a\.sql:7: function ratio\n {2}out.functions.ratio\.sql:\d+: v_r := .*\n.*#view=objects&object=ratio&at=/,
  );
  expect(await tsql2pg(['locate', 'ratio:999'], { cwd })).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('no such line'),
  });

  const line = readFileSync(join(output, 'procedures/p.sql'), 'utf8')
    .split('\n')
    .findIndex((each) => each.includes('7 / '));
  expect(await locate(`psql:out/procedures/p.sql:${line + 1}: ERROR`, output)).toMatchObject([
    { locations: [{ place: { line: 45 } }] },
  ]);
  expect(await locate('SQL function "inverse" statement 1', output)).toMatchObject([
    { locations: [{ match: 'routine', place: { line: 11 } }] },
  ]);
  expect(await locate('nobody:3', output)).toMatchObject([{ locations: [] }]);
  appendFileSync(join(output, 'procedures/p.sql'), '-- edited\n');
  await expect(locate('p:20', output)).rejects.toThrow('has changed since it was written');
  await expect(locate('p:20', cwd)).rejects.toThrow('"tsql2pg convert -o" writes it');
});

test.each([
  'PL/pgSQL function shop.pay(character varying,integer) line 12 at SQL statement',
  'KONTEXT:  PL/pgSQL-Funktion shop.pay(integer) Zeile 12 bei Zuweisung',
  'CONTEXTE : fonction PL/pgSQL shop.pay(integer), ligne 12 à instruction SQL',
  '{"where":"SQL statement \\"SELECT 1\\"\\nPL/pgSQL function \\"shop\\".pay(integer) line 12 at PERFORM"}',
  'Shop.Pay:12',
  'shop.pay(integer) line 12',
])('%s', (text) => {
  expect(framesIn(text)).toEqual([{ kind: 'routine', schema: 'shop', name: 'pay', line: 12 }]);
});
