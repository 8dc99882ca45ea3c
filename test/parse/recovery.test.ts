import { MAX_NESTING } from '../../src/parse/parser';
import { walk } from '../../src/parse/walk';
import { errors, outline, statement, statements } from './support';

test.each([
  'selec 1',
  'select a,',
  'select (1',
  'select a from',
  'select case when then 1 else 2 end from t',
  'select 1 1 union all select 2',
  'select 1 1 where a in (select 2)',
  'insert t (a b) select 1',
  'update t u v set a = 1',
  'delete t wher a = 1',
  'delete t\nwher\na = 1',
  'if a = = 1 delete t else begin print 1 end',
  'while a b begin break end',
  'declare c curso for select 1 for update',
  'grant select, insert, update on to ann',
  'alter table t u drop a',
  'create table t (a int b int)',
  'else',
  '? ?',
])('a syntax error loses only its statement: %j', (broken) => {
  expect(outline(`print 1\n${broken}\nprint 2`)).toEqual(['print: print 1', `invalid: ${broken}`, 'print: print 2']);
});

test("the rest of a routine's body survives", () => {
  const text = 'create proc p as\nbegin\n  select from t\n  if 1 = 1 print\n  return\nend';
  const [{ body }] = statements(text);
  expect(body[0].body.map(({ kind }) => kind)).toEqual(['invalid', 'if', 'return']);
  expect(errors(text).map(({ message }) => message)).toEqual([
    'Expected a value, but found `from`',
    'Expected a value, but found `return`',
  ]);
});

test("a routine's broken header takes its body along, and names the routine", () => {
  expect(statements('create proc p @a as delete t\ngo\nprint 1')).toMatchObject([
    { kind: 'invalid', defines: { object: 'procedure', name: { name: 'p' } } },
    { kind: 'print' },
  ]);
  expect(statements('create proc ${NAME} as delete t')).toMatchObject([{ code: 'undefined-script-variable' }]);
});

test('valid syntax with no translation is told from a mistake', () => {
  expect(errors('select next value for s over (order by a) from t')).toMatchObject([{ code: 'unsupported-syntax' }]);
});

describe('limits', () => {
  const deep = 20000;

  test.each([
    ['parentheses', `print ${'('.repeat(deep)}1${')'.repeat(deep)}`],
    ['blocks', `${'begin '.repeat(deep)}print 1${' end'.repeat(deep)}`],
    ['ifs', `${'if 1 = 1 '.repeat(deep)}print 1`],
    ['broken ifs', `${'if ? '.repeat(deep)}print 1`],
    ['signs', `print ${'- '.repeat(deep)}1`],
    ['nots', `if ${'not '.repeat(deep)}1 = 1 return`],
    ['subqueries', `print ${'(select '.repeat(deep)}1${')'.repeat(deep)}`],
    ['cases', `print ${'case when 1 = 1 then '.repeat(deep)}1${' end'.repeat(deep)}`],
    ['joins', `select 1 from t${' cross join t'.repeat(deep)}`],
    ['labels', `if 1 = 1 ${'a: '.repeat(deep)}return`],
    ['routines', `${'create proc p as '.repeat(deep)}return`],
  ])('%s beyond the limit cost one batch, with one message', (_, text) => {
    expect(statements(`${text}\ngo\nprint 1`)).toMatchObject([{ code: 'input-limit' }, { kind: 'print' }]);
  });

  test('nesting up to the limit parses', () => {
    expect(statement(`print ${'(select '.repeat(MAX_NESTING)}1${')'.repeat(MAX_NESTING)}`).kind).toBe('print');
  });

  test('a long list is not nesting', () => {
    expect(statement(Array(deep).fill('if @a = 1 print 1').join(' else ')).arms).toHaveLength(deep);
    expect(statement(`if ${Array(deep).fill('@a = 1').join(' or ')} return`).arms[0].condition.operands).toHaveLength(
      deep,
    );
    let operators = 0;
    walk(statement(`print 1${' + 1'.repeat(deep)}`), (node) => void (operators += Number(node.kind === 'binary')));
    expect(operators).toBe(deep);
  });
});
