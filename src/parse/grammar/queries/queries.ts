import { NONE } from '../../comments';
import { words } from '../../keywords';
import { ParseError, type Parser } from '../../parser';
import type * as ast from '../../tree';
import { isName, optionalColumnList, parseColumn, parseName, parseObjectName, parseString } from '../common/names';
import { option, parseStorage, skipParenthesized } from '../common/options';
import { parseCondition } from './conditions';
import { optionalGroupBy } from './grouping';
import { withXmlNamespaces } from './methods';
import { parseSelectItem } from './select-items';
import { optionalFrom } from './table-sources';
import { parsePrimary, parseValue } from './values';
import { atWindowClause, parseWindowClause } from './windows';

const AFTER_ARM = words(') union except intersect order');

/** At `(select`, `((select …))` or `((select …) union`, as against `((select …) + 1)` or `((select …) a join`. */
export function atSubquery(p: Parser): boolean {
  let token = p.token;
  let opened = 0;
  for (; token.key === '('; token = p.after(token)) p.checkNesting(++opened);
  if (opened === 0 || token.key !== 'select') return false;

  // Each of the inner parentheses must close before something that can follow an arm.
  for (let depth = opened; opened > 1 && token.type !== 'end'; token = p.after(token)) {
    if (token.key === '(') depth++;
    if (token.key !== ')' || depth-- > opened) continue;
    if (!AFTER_ARM.has(p.after(token).key)) return false;
    opened--;
  }
  return true;
}

export function parseSubquery(p: Parser): ast.Query {
  return p.parenthesized(parseQuery);
}

export function parseQuery(p: Parser): ast.Query {
  const { start } = p.token;
  return withCommonTables(p, (commonTables) => parseQueryAfter(p, commonTables, start));
}

/** Reads any `with` clause, and then what it stands before. */
export function withCommonTables<Inner>(p: Parser, parse: (commonTables: readonly ast.CommonTable[]) => Inner): Inner {
  return withXmlNamespaces(p, (continues) => parse(continues || p.accept('with') ? p.list(parseCommonTable) : NONE));
}

function parseCommonTable(p: Parser): ast.CommonTable {
  const { start } = p.token;
  const name = parseName(p);
  const columns = optionalColumnList(p);
  p.expect('as');
  return { kind: 'common-table', name, columns, query: parseSubquery(p), start, end: p.previousEnd };
}

export function parseQueryAfter(p: Parser, commonTables: readonly ast.CommonTable[], start: number): ast.Query {
  const body = parseSetOperations(p, parseIntersection, optionalUnionOrExcept);
  const bodyEnd = p.previousEnd;
  const orderBy = optionalOrderBy(p);
  const { offset, fetch } = optionalPaging(p);
  const compute: ast.Compute[] = [];
  while (p.at('compute')) compute.push(parseCompute(p));
  let forClause = optionalFor(p);
  const isolation = p.accept('at', 'isolation') ? parseIsolationLevel(p) : undefined;
  forClause ??= optionalFor(p);
  const hints = optionalPlan(p);
  if (body.kind === 'query' && commonTables.length === 0 && p.previousEnd === bodyEnd) return body;
  const end = p.previousEnd;
  return {
    kind: 'query',
    with: commonTables,
    body,
    orderBy,
    offset,
    fetch,
    compute,
    for: forClause,
    isolation,
    hints,
    start,
    end,
  };
}

function parseIntersection(p: Parser): ast.QueryBody {
  return parseSetOperations(p, parseArm, () => p.acceptOneOf(['intersect']));
}

function optionalUnionOrExcept(p: Parser): ast.SetOperator | undefined {
  if (atMinus(p) && p.accept('minus')) return 'except';
  return p.accept('union', 'all') ? 'union all' : p.acceptOneOf(['union', 'except']);
}

/** ASE's other word for `except`. */
export function atMinus(p: Parser): boolean {
  return p.at('minus', 'select') || p.at('minus', '(', 'select');
}

function parseSetOperations(
  p: Parser,
  parseOperand: (p: Parser) => ast.QueryBody,
  optionalOperator: (p: Parser) => ast.SetOperator | undefined,
): ast.QueryBody {
  const { start } = p.token;
  const first = parseOperand(p);
  const rest: ast.SetOperation['rest'][number][] = [];
  for (let operator = optionalOperator(p); operator !== undefined; operator = optionalOperator(p)) {
    rest.push({ operator, body: parseOperand(p) });
  }
  return rest.length === 0 ? first : { kind: 'set-operation', first, rest, start, end: p.previousEnd };
}

function parseArm(p: Parser): ast.QueryBody {
  if (!p.at('(')) return parseSelect(p);
  const query = parseSubquery(p);
  const clauses = query.with.length + query.orderBy.length + query.compute.length;
  return clauses > 0 || query.for !== undefined || (query.offset ?? query.fetch) !== undefined ? query : query.body;
}

function parseSelect(p: Parser): ast.Select {
  const { start } = p.token;
  p.expect('select');
  const distinct = p.acceptOneOf(['distinct', 'all']) === 'distinct';
  const top = optionalTop(p);
  const items = p.list(parseSelectItem);
  const into = p.at('into') ? parseInto(p) : undefined;
  const from = optionalFrom(p);
  const where = p.accept('where') ? parseCondition(p) : undefined;
  const { groupBy, groupByAll, grouping } = optionalGroupBy(p);
  const having = p.accept('having') ? parseCondition(p) : undefined;
  if (atWindowClause(p)) parseWindowClause(p, items);
  const end = p.previousEnd;
  return { kind: 'select', distinct, top, items, into, from, where, groupBy, groupByAll, grouping, having, start, end };
}

/** Before ASE 12.5.3, `top` could name a column. */
export function optionalTop(p: Parser): ast.Top | undefined {
  if (!p.at('top')) return undefined;
  const { type, key } = p.peek();
  if (type !== 'integer' && type !== 'decimal' && type !== 'variable' && key !== '(') return undefined;
  const { start } = p.take();
  const count = parsePrimary(p);
  const percent = p.accept('percent');
  return { kind: 'top', count, percent, withTies: p.accept('with', 'ties'), start, end: p.previousEnd };
}

function parseInto(p: Parser): ast.Into {
  const { start } = p.take();
  const existing = p.accept('existing', 'table');
  const table = parseObjectName(p);
  const { options, location } = parseStorage(p);
  if (location !== undefined) p.unsupported('`select into` a remote table');
  return { kind: 'into', table, existing, options, start, end: p.previousEnd };
}

export function optionalOrderBy(p: Parser): readonly ast.OrderItem[] {
  if (!p.accept('order')) return NONE;
  p.expect('by');
  return p.list(parseOrderItem);
}

function parseOrderItem(p: Parser): ast.OrderItem {
  const { start } = p.token;
  const value = parseValue(p);
  const descending = p.acceptOneOf(['asc', 'desc']) === 'desc';
  return { kind: 'order-item', value, descending, start, end: p.previousEnd };
}

/** ASE 16's `rows limit 5 offset 10`, and SQL Server's `offset 10 rows fetch next 5 rows only`. */
function optionalPaging(p: Parser): Pick<ast.Query, 'offset' | 'fetch'> {
  if (p.at('rows', 'limit') || p.at('rows', 'offset')) {
    p.take();
    const fetch = p.accept('limit') ? parseValue(p) : undefined;
    return { fetch, offset: p.accept('offset') ? parseValue(p) : undefined };
  }
  if (!p.at('offset') || p.atLabel()) return {};
  p.take();
  const offset = parseValue(p);
  p.expectOneOf(['row', 'rows']);
  if (p.peek(2).key === 'from' || !(p.accept('fetch', 'next') || p.accept('fetch', 'first'))) return { offset };
  const fetch = parseValue(p);
  p.expectOneOf(['row', 'rows']);
  p.expect('only');
  return { offset, fetch };
}

function parseCompute(p: Parser): ast.Compute {
  const { start } = p.take();
  const aggregates = p.list(() => {
    const value = parseValue(p);
    if (value.kind === 'call') return value;
    throw new ParseError('syntax-error', value, 'Expected an aggregate after `compute`');
  });
  return { kind: 'compute', aggregates, by: p.accept('by') ? p.list(parseValue) : NONE, start, end: p.previousEnd };
}

function optionalFor(p: Parser): ast.ForClause | undefined {
  const { start } = p.token;
  if (!p.accept('for')) return undefined;
  const mode = p.accept('read', 'only') ? 'read only' : p.expectOneOf(['update', 'browse', 'xml', 'json']);
  const columns = mode === 'update' && p.accept('of') ? p.list(parseColumn) : NONE;
  const options = mode === 'xml' || mode === 'json' ? parseFormatOptions(p) : undefined;
  const namespaces = mode === 'xml' ? p.xmlNamespaces : undefined;
  return { kind: 'for', mode, columns, options, namespaces, start, end: p.previousEnd };
}

/** `path(''), type, root('r')`, or Sybase's `schema option 'a=b' returns text`. */
function parseFormatOptions(p: Parser): readonly ast.Option[] {
  const options: ast.Option[] = [];
  while ((isName(p.token) || p.at('all')) && !p.atStatementBoundary()) {
    const { key, start } = p.take();
    const value = p.at('(', ')') ? skipParenthesized(p) : p.at('(') ? parseFormatArgument(p) : undefined;
    options.push(option(p, start, key, p.atType('string') || p.atType('double-quoted') ? parseString(p) : value));
    p.accept(',');
  }
  return options;
}

function parseFormatArgument(p: Parser): string {
  return p.peek().type === 'integer' ? skipParenthesized(p) : p.parenthesized(parseString);
}

export function parseIsolationLevel(p: Parser): number {
  if (p.atType('integer') && Number(p.token.text) <= 3) return Number(p.take().text);
  if (p.accept('read', 'uncommitted')) return 0;
  if (p.accept('read', 'committed')) return 1;
  // Each statement has a snapshot of its own, as at PostgreSQL's read committed.
  if (p.accept('statement', 'snapshot') || p.accept('readonly', 'statement', 'snapshot')) return 1;
  if (p.accept('repeatable', 'read') || p.accept('snapshot') || p.accept('transaction', 'snapshot')) return 2;
  return p.accept('serializable') ? 3 : p.expected('an isolation level');
}

export function optionalPlan(p: Parser): readonly ast.Option[] {
  const { start } = p.token;
  // A `with` that begins the next statement is followed by a name, and then by `as` or its columns.
  if (p.at('with', 'recompile') && !['as', '('].includes(p.peek(2).key)) p.accept('with', 'recompile');
  if (p.accept('plan')) return [option(p, start, 'plan', parseString(p))];
  return p.at('option', '(') ? [option(p, start, p.take().key, skipParenthesized(p))] : NONE;
}
