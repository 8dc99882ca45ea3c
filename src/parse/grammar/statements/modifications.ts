import { type Bare, NONE } from '../../comments';
import { STATEMENT_WORDS, words } from '../../keywords';
import { methodCode } from '../../methods';
import { ParseError, type Parser } from '../../parser';
import type * as ast from '../../tree';
import {
  isName,
  optionalColumnList,
  parseColumn,
  parseIdentifier,
  parseName,
  parseObjectName,
  parseTableName,
  parseVariable,
} from '../common/names';
import { skipParenthesized } from '../common/options';
import { bareCall } from '../queries/calls';
import { parseCondition } from '../queries/conditions';
import {
  withCommonTables,
  optionalPlan,
  optionalTop,
  parseIsolationLevel,
  parseQuery,
  parseQueryAfter,
} from '../queries/queries';
import { parseSelectItem, parseVariableAssignment } from '../queries/select-items';
import {
  optionalFrom,
  parseAliasAndHints,
  parseCorrelation,
  parseHints,
  parseTableSource,
  parseValues,
} from '../queries/table-sources';
import { parseXmlMethod } from '../queries/methods';
import { parseAssignedValue, parsePrimary, parseValueOrDefault } from '../queries/values';
import { parseInsertedExecute } from './execute';

type CommonTables = readonly ast.CommonTable[];

/** A select, insert, update, delete or merge, with the `with` clause before it. */
export function parseDataStatement(p: Parser): Bare<ast.DataStatement> {
  const { start } = p.token;
  return withCommonTables(
    p,
    (commonTables) =>
      optionalChange(p, commonTables) ?? { kind: 'select-statement', query: parseQueryAfter(p, commonTables, start) },
  );
}

type Change = ast.Insert | ast.Update | ast.Delete | ast.Merge;

function optionalChange(p: Parser, commonTables: CommonTables): Bare<Change> | undefined {
  if (p.accept('insert')) return parseInsert(p, commonTables);
  if (p.accept('update')) return parseUpdate(p, commonTables);
  if (p.accept('delete')) return parseDelete(p, commonTables);
  return p.accept('merge') ? parseMerge(p, commonTables) : undefined;
}

function parseInsert(p: Parser, commonTables: CommonTables): Bare<Change> {
  const top = optionalTop(p);
  p.accept('into');
  const name = parseTableName(p);
  const hints = p.at('(') ? NONE : parseHints(p);
  const target: ast.TableReference = { kind: 'table', name, hints, start: name.start, end: p.previousEnd };
  const columns = optionalTargetColumns(p);
  const output = optionalOutput(p);
  if (p.at('select') && readsChange(p)) return parseInsertFromChange(p, commonTables, name, columns);
  const source = parseInsertSource(p);
  const plan = source.kind === 'query' ? source.hints : optionalPlan(p);
  return { kind: 'insert', with: commonTables, top, target, columns, output, source, hints: plan };
}

const CHANGES = words('insert update delete merge');

/** At a select whose `from` starts with a change in parentheses. */
function readsChange(p: Parser): boolean {
  for (let token = p.peek(), depth = 0; token.type !== 'end'; token = p.after(token)) {
    depth += Number(token.key === '(') - Number(token.key === ')');
    if (depth > 0) continue;
    if (token.key === 'from') return p.after(token).key === '(' && CHANGES.has(p.after(p.after(token)).key);
    if (STATEMENT_WORDS.has(token.key)) break;
  }
  return false;
}

function parseInsertFromChange(
  p: Parser,
  commonTables: CommonTables,
  into: ast.ObjectName,
  columns: readonly ast.Identifier[],
): Bare<Change> {
  p.expect('select');
  const items = p.list(parseSelectItem);
  p.expect('from');
  const change = p.parenthesized(() => optionalChange(p, commonTables));
  if (!change?.output || change.output.into) p.expected('an `output` clause before it');
  const through = { ...parseCorrelation(p), items, where: p.accept('where') ? parseCondition(p) : undefined };
  optionalPlan(p);
  return { ...change, output: { ...change.output, into, columns, through } };
}

/** Servers ignore a table's name before a column here: `insert t (t.a)`. */
function optionalTargetColumns(p: Parser): readonly ast.Identifier[] {
  if (p.accept('(', ')') || !p.at('(') || !isName(p.peek())) return NONE;
  return p.parenthesizedList(() => {
    if (p.peek().key !== '.') return parseIdentifier(p);
    const { name, start, end } = parseColumn(p);
    return { kind: 'identifier', name, start, end };
  });
}

function parseInsertSource(p: Parser): ast.Insert['source'] {
  const { start } = p.token;
  if (p.at('values')) return parseValues(p);
  if (p.accept('default', 'values')) return { kind: 'values', rows: [NONE], start, end: p.previousEnd };
  if (p.at('exec') || p.at('execute')) return parseInsertedExecute(p);
  return p.at('select') || p.at('(') ? parseQuery(p) : p.expected('`values` or `select`');
}

function optionalOutput(p: Parser): ast.Output | undefined {
  const { start } = p.token;
  if (!p.accept('output')) return undefined;
  const items = p.list(parseSelectItem);
  const into = p.accept('into') ? parseTableName(p) : undefined;
  const columns = optionalColumnList(p);
  const output: ast.Output = { kind: 'output', items, into, columns, start, end: p.previousEnd };
  const second = into && optionalOutput(p);
  return second ? { ...second, stored: output } : output;
}

function parseTarget(p: Parser): ast.TableReference {
  return parseAliasAndHints(p, parseTableName(p));
}

function parseUpdate(p: Parser, commonTables: CommonTables): Bare<ast.Update> {
  const top = optionalTop(p);
  const target = parseTarget(p);
  const assignments = parseAssignments(p);
  return { kind: 'update', with: commonTables, top, target, assignments, ...parseSearch(p) };
}

function parseAssignments(p: Parser): ast.Assignment[] {
  p.expect('set');
  return p.list(parseAssignment).flat();
}

/** SQL Server's `@v = c = x` gives both the value of `x`. */
function parseAssignment(p: Parser): ast.Assignment[] {
  if (!p.atType('variable')) return [parseColumnAssignment(p)];
  if (!isName(p.peek(2)) || p.peek(3).key !== '=') return [parseVariableAssignment(p)];
  const variable = parseVariable(p);
  p.expect('=');
  const assignment = parseColumnAssignment(p);
  const { value, end } = assignment;
  return [assignment, { kind: 'variable-assignment', variable, value, start: variable.start, end }];
}

function parseColumnAssignment(p: Parser): ast.ColumnAssignment {
  const column = parseColumn(p);
  if (p.at('(')) return parseMutator(p, column);
  const value = parseAssignedValue(p, column);
  return { kind: 'column-assignment', column, value, start: column.start, end: p.previousEnd };
}

/** `set c.write(text, offset, length)` or `set c.modify(…)`, where `c` has been read as a table's name. */
function parseMutator(p: Parser, method: ast.ColumnReference): ast.ColumnAssignment {
  const { table, start } = method;
  const name = method.name.toLowerCase();
  if (!table || (name !== 'write' && name !== 'modify'))
    throw new ParseError(methodCode(name), method, `The method ${name} is not converted`);
  const column: ast.ColumnReference = { kind: 'column', name: table.name, start, end: table.end };
  const prefix = table.owner === undefined ? undefined : { ...table, name: table.owner, owner: undefined };
  if (name === 'modify') {
    const value = parseXmlMethod(p, { ...column, table: prefix }, name);
    return { kind: 'column-assignment', column, value, start, end: p.previousEnd };
  }
  const args = [{ ...column, table: prefix }, ...p.parenthesizedList(parseValueOrDefault)];
  const at = { start, end: p.previousEnd };
  return {
    kind: 'column-assignment',
    column,
    value: { ...bareCall({ kind: 'object-name', name: '.write', ...at }), args },
    ...at,
  };
}

function parseDelete(p: Parser, commonTables: CommonTables): Bare<ast.Delete> {
  const top = optionalTop(p);
  p.accept('from');
  const target = parseTarget(p);
  return { kind: 'delete', with: commonTables, top, target, ...parseSearch(p) };
}

function parseSearch(p: Parser): Pick<ast.Delete, 'output' | 'from' | 'where' | 'currentOf' | 'hints'> {
  const output = optionalOutput(p);
  const from = optionalFrom(p);
  if (p.accept('where', 'current', 'of')) return { output, from, currentOf: parseIdentifier(p) };
  const where = p.accept('where') ? parseCondition(p) : undefined;
  if (p.accept('at', 'isolation')) parseIsolationLevel(p);
  return { output, from, where, hints: optionalPlan(p) };
}

function parseMerge(p: Parser, commonTables: CommonTables): Bare<ast.Merge> {
  const top = optionalTop(p);
  p.accept('into');
  const target = parseTarget(p);
  p.expect('using');
  const source = parseTableSource(p);
  p.expect('on');
  const on = parseCondition(p);
  const clauses = [parseMergeClause(p)];
  while (p.at('when')) clauses.push(parseMergeClause(p));
  const output = optionalOutput(p);
  return { kind: 'merge', with: commonTables, top, target, source, on, clauses, output, hints: optionalPlan(p) };
}

function parseMergeClause(p: Parser): ast.MergeClause {
  const { start } = p.token;
  p.expect('when');
  let when: ast.MergeClause['when'] = p.accept('not') ? 'not matched' : 'matched';
  p.expect('matched');
  if (p.accept('by') && p.expectOneOf(['source', 'target']) === 'source') when = 'not matched by source';
  const condition = p.accept('and') ? parseCondition(p) : undefined;
  p.expect('then');
  return { kind: 'merge-clause', when, condition, action: parseMergeAction(p, when), start, end: p.previousEnd };
}

function parseMergeAction(p: Parser, when: ast.MergeClause['when']): ast.MergeAction {
  const { start } = p.token;
  const action = p.expectOneOf(when === 'not matched' ? ['insert'] : ['update', 'delete']);
  if (action === 'delete') return { kind: 'merge-delete', start, end: p.previousEnd };
  if (action === 'update') return { kind: 'merge-update', assignments: parseAssignments(p), start, end: p.previousEnd };
  const columns = optionalTargetColumns(p);
  const onlyDefaults = p.accept('default');
  p.expect('values');
  const values = onlyDefaults ? NONE : p.parenthesizedList(parseValueOrDefault);
  return { kind: 'merge-insert', columns, values, start, end: p.previousEnd };
}

export function parseTruncate(p: Parser): Bare<ast.Truncate> {
  p.take();
  if (p.at('lob')) p.unsupported('`truncate lob`');
  p.expect('table');
  const table = parseObjectName(p);
  if (p.accept('with', '(', 'partitions')) {
    const partition = skipParenthesized(p);
    p.expect(')');
    return { kind: 'truncate', table, partition };
  }
  return { kind: 'truncate', table, partition: p.accept('partition') ? parseName(p) : undefined };
}

export function parseReadText(p: Parser): Bare<ast.ReadText> {
  p.take();
  const column = parseColumn(p);
  const [pointer, offset, size] = [parsePrimary(p), parsePrimary(p), parsePrimary(p)];
  parseHints(p);
  const unit = p.accept('using') ? p.expectOneOf(['bytes', 'chars', 'characters']) : undefined;
  if (p.accept('at', 'isolation')) parseIsolationLevel(p);
  return { kind: 'readtext', column, pointer, offset, size, unit: unit === 'chars' ? 'characters' : unit };
}

export function parseWriteText(p: Parser): Bare<ast.WriteText> {
  p.take();
  const column = parseColumn(p);
  const pointer = parsePrimary(p);
  p.accept('readpast');
  p.accept('with', 'log');
  return { kind: 'writetext', column, pointer, value: parsePrimary(p) };
}
