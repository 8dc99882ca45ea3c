import { MSSQL } from '../../src/dialect';
import { walk } from '../../src/parse/walk';
import { outline, parse, statement, statements } from './support';

test('an else-if chain is flat, and an else belongs to the nearest if', () => {
  const chain = statement('if a = 1 print 1 else if a = 2 print 2 else print 3');
  expect([chain.arms.length, chain.else.kind]).toEqual([2, 'print']);
  const nested = statement('if a = 1 if b = 1 print 1 else print 2');
  expect([nested.else, nested.arms[0].body.else.kind]).toEqual([undefined, 'print']);
});

test('a label is not taken for an alias, an argument or a name', () => {
  expect(outline('select 1\na:\nexec p\nb:\ncommit tran\nc:\nreturn\nd:').map((line) => line.split(':')[0])).toEqual(
    ['select-statement', 'execute', 'transaction', 'return'].flatMap((kind) => [kind, 'label']),
  );
});

test("a procedure's body runs to the end of its batch", () => {
  const { body } = statement('create proc p as begin print 1 end\ngrant execute on p to public');
  expect(body.map(({ kind }) => kind)).toEqual(['block', 'permission']);
});

test("only a batch's first statement calls without exec", () => {
  expect(outline('/* c */ sp_help t\nprint 1\nsp_who\ngo\n@s = p 1')).toEqual([
    'execute: sp_help t',
    'print: print 1',
    'invalid: sp_who',
    'execute: @s = p 1',
  ]);
});

test('a bare word is a string as an argument or a default', () => {
  expect(statement('exec p dbo.t, table, user, null, @a = x, @b = @c out').args).toMatchObject([
    { value: { kind: 'string', value: 'dbo.t' } },
    { value: { kind: 'string', value: 'table' } },
    { value: { kind: 'string', value: 'user' } },
    { value: { kind: 'null' } },
    { name: '@a', value: { kind: 'string', value: 'x' }, output: false },
    { name: '@b', value: { kind: 'variable', name: '@c' }, output: true },
  ]);
  expect(statement('create proc p @a char(2) = CA as return').parameters[0].default).toMatchObject({ value: 'CA' });
});

test.each([
  ['set nocount, ansinull ON', 'nocount=on ansinull=on'],
  ['set arithabort off', 'arith_overflow=off numeric_truncation=off'],
  ['set arithabort numeric_truncation off', 'numeric_truncation=off'],
  ['set chained, close on endtran on', 'chained=on close_on_endtran=on'],
  ['set ansi_nulls, implicit_transactions off', 'ansinull=off chained=off'],
  ['set rowcount 5, textsize 9', 'rowcount=5 textsize=9'],
  ['set transaction isolation level serializable', 'isolation=3'],
  ['set statistics io, time off', 'statistics_io=off statistics_time=off'],
])('%s is normalised', (text, expected) => {
  expect(
    statement(text)
      .options.map(({ name, value }) => `${name}=${value}`)
      .join(' '),
  ).toBe(expected);
});

test("a column's constraints name the column", () => {
  expect(statement('create table t (a int default 1 not null unique references u)').columns[0]).toMatchObject({
    nullable: false,
    default: { text: '1' },
    constraints: [
      { kind: 'unique', columns: [{ name: 'a' }] },
      { kind: 'foreign-key', columns: [{ name: 'a' }], table: { name: 'u' }, referenced: [] },
    ],
  });
});

test('order by belongs to the whole union', () => {
  const { query } = statement('select 1 union select 2 union all select 3 order by 1');
  expect(query).toMatchObject({ orderBy: [{}], body: { rest: [{ operator: 'union' }, { operator: 'union all' }] } });
});

describe('double quotes', () => {
  const kinds = (text, dialect?) =>
    statements(text, dialect).flatMap((s) => (s.kind === 'print' ? [s.format.kind] : []));
  const script =
    'print "a" set quoted_identifier on print "a"\ngo\nprint "a" set quoted_identifier off print "a"\ngo\nprint "a"';

  test('change their meaning from the next batch in Sybase', () => {
    expect(kinds(script)).toEqual(['string', 'string', 'column', 'column', 'string']);
  });

  test('start as names, and change at once, in SQL Server', () => {
    expect(kinds(script, MSSQL)).toEqual(['column', 'column', 'column', 'string', 'string']);
  });
});

describe('comments', () => {
  const texts = (comments) => comments.map((comment) => comment.text.trim());

  test('lead, trail or lie inside a statement', () => {
    const [first, second] = statements('-- a\n/* b /* nested */ */\nselect /* c */ 1 -- d\n\n/* e */ print 2');
    const { leading, inner, trailing } = first.comments;
    expect([leading, inner, trailing].map(texts)).toEqual([['a', 'b /* nested */'], ['c'], ['d']]);
    expect([first.comments.blankBefore, second.comments.blankBefore]).toEqual([false, true]);
    expect(texts(second.comments.leading)).toEqual(['e']);
  });

  test('stay with columns and parameters, across the comma', () => {
    const { columns } = statement('create table t (\n a int, -- first\n /* next */ b int -- last\n)');
    expect(columns.map(({ comments }) => [texts(comments.leading), texts(comments.trailing)])).toEqual([
      [[], ['first']],
      [['next'], ['last']],
    ]);
    expect(texts(statement('create proc p @a int, -- id\n@b int as return').parameters[0].comments.trailing)).toEqual([
      'id',
    ]);
  });

  test('close a block and a body', () => {
    const procedure = statement('create proc p as begin\nprint 1\n-- a\nend\n-- b');
    expect([procedure.body[0].closingComments, procedure.closingComments].map(texts)).toEqual([['a'], ['b']]);
  });
});

test('walk visits parents first, and can skip a subtree', () => {
  const seen = [];
  walk(statement('if @a = 1 print @b else select @c'), (node) => {
    if (node.kind === 'variable') seen.push(node.name);
    return node.kind !== 'print';
  });
  expect(seen).toEqual(['@a', '@c']);
});

test('a file in the other dialect is pointed out once', () => {
  expect(parse('set ansi_nulls on\ndeclare @a varchar(max)').findings).toMatchObject([{ code: 'other-dialect' }]);
  expect(parse('create table t (a int) lock datarows', MSSQL).findings).toMatchObject([{ code: 'other-dialect' }]);
  for (const text of ['select name from sys.tables', 'create table t (a int) ON [PRIMARY]', 'declare @t table (a int)'])
    expect(parse(text).findings).toMatchObject([{ code: 'other-dialect' }]);
  expect(parse('declare @a univarchar(5)', MSSQL).findings).toMatchObject([{ code: 'other-dialect' }]);
  expect(parse('set ansi_nulls on', MSSQL).findings).toEqual([]);
  expect(parse('create table t (a int) lock datarows').findings).toEqual([]);
});
