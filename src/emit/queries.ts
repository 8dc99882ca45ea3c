import { printExpression, printName, printPrimary, printType } from './expressions';
import { quoteIdentifier } from './quoting';
import { withFilters } from './source-filters';
import type * as pg from './tree';

const STEP = '    ';
const LINE_WIDTH = 110;
/** A query of several clauses stays on one line only while it can be taken in at a glance. */
const GLANCE = 80;

/** The first line is not indented; later lines start with `indent`. `into` names PL/pgSQL variables. */
export function printQuery(query: pg.Query, indent: string, into?: readonly string[]): string {
  return layOut(queryClauses(query, indent, into), indent);
}

export function printModification(change: pg.Modification, indent: string, into?: readonly string[]): string {
  if (change.kind === 'truncate') return `TRUNCATE ${printName(change.table)}`;
  const returning = change.kind === 'merge' ? undefined : change.returning;
  const clauses = [
    ...withClause(change.with, indent),
    ...changeClauses(withFilters(change), indent),
    ...(returning ? [list('RETURNING', printItems(returning, indent), indent)] : []),
    ...intoClause(into, indent),
  ];
  return layOut(clauses, indent);
}

/** A query or a change in parentheses, on lines of its own if it needs more than one. */
export function printEnclosed(body: pg.Query | pg.Modification, indent: string): string {
  const inner = indent + STEP;
  const text = isQuery(body) ? printQuery(body, inner) : printModification(body, inner);
  return text.includes('\n') ? `(\n${inner}${text}\n${indent})` : `(${text})`;
}

export function isQuery(body: pg.Query | pg.Modification): body is pg.Query {
  return body.kind === 'select' || body.kind === 'compound' || body.kind === 'values';
}

function layOut(clauses: readonly string[], indent: string): string {
  const width = clauses.reduce((sum, clause) => sum + clause.length + 1, 0);
  const short = width <= GLANCE && indent.length + width <= LINE_WIDTH && !clauses.some(isMultiline);
  return clauses.join(short ? ' ' : `\n${indent}`);
}

const isMultiline = (text: string): boolean => text.includes('\n');

/** Fills lines with the entries, which were printed one step further in. */
function fill(start: string, entries: readonly string[], indent: string): string {
  let text = start;
  let width = indent.length + start.length;
  let afterBlock = false;
  entries.forEach((entry, index) => {
    const block = isMultiline(entry);
    if (index > 0) {
      const wraps = block || afterBlock || width + entry.length + 2 > LINE_WIDTH;
      text += wraps ? `,\n${indent}${STEP}` : ', ';
      width = wraps ? indent.length + STEP.length : width + 2;
    } else if (block) {
      text = `${text.trimEnd()}\n${indent}${STEP}`;
    }
    text += entry;
    width += entry.length;
    afterBlock = block;
  });
  return text;
}

function list(keyword: string, entries: readonly string[], indent: string): string {
  return entries.length ? fill(`${keyword} `, entries, indent) : keyword;
}

const tuple = (start: string, entries: readonly string[], indent: string): string =>
  `${fill(`${start}(`, entries, indent)})`;

const printAll = (values: readonly pg.Expression[], indent: string): string[] =>
  values.map((value) => printExpression(value, indent + STEP));

const withAlias = (text: string, alias: string | undefined): string =>
  alias === undefined ? text : `${text} AS ${quoteIdentifier(alias)}`;

const names = (columns: readonly string[] | undefined): string =>
  columns ? ` (${columns.map((name) => quoteIdentifier(name)).join(', ')})` : '';

export function printItems(items: readonly pg.SelectItem[], indent: string): string[] {
  return items.map(({ value, alias }) =>
    withAlias(
      printExpression(value, indent + STEP),
      value.kind === 'column' && value.name === alias ? undefined : alias,
    ),
  );
}

/** One line if it fits, and otherwise a line for each term of the outermost AND or OR. */
function condition(keyword: string, test: pg.Expression | undefined, indent: string): string[] {
  if (!test) return [];
  if (test.kind !== 'logical') return [`${keyword} ${printExpression(test, indent)}`];
  const terms = test.operands.map((term, index) => {
    const text = printExpression(term, index ? indent + STEP : indent);
    return term.kind === 'logical' ? `(${text})` : text;
  });
  const line = `${keyword} ${terms.join(` ${test.operator} `)}`;
  const fits = indent.length + line.length <= LINE_WIDTH && !isMultiline(line);
  return [fits ? line : `${keyword} ${terms.join(`\n${indent}${STEP}${test.operator} `)}`];
}

function withClause(tables: readonly pg.CommonTable[] | undefined, indent: string): string[] {
  if (!tables?.length) return [];
  const entries = tables.map(
    ({ name, columns, materialized, inlined, body }) =>
      `${quoteIdentifier(name)}${names(columns)} AS ${materialized ? 'MATERIALIZED ' : inlined ? 'NOT MATERIALIZED ' : ''}${printEnclosed(body, indent)}`,
  );
  const keyword = tables.some((each) => each.recursive) ? 'WITH RECURSIVE' : 'WITH';
  return [`${keyword} ${entries.join(`,\n${indent}`)}`];
}

function intoClause(into: readonly string[] | undefined, indent: string): string[] {
  if (!into?.length) return [];
  return [
    list(
      'INTO',
      into.map((name) => quoteIdentifier(name)),
      indent,
    ),
  ];
}

function printSortKey({ value, descending, nulls }: pg.SortKey, indent: string): string {
  return `${printExpression(value, indent)}${descending ? ' DESC' : ''}${nulls ? ` NULLS ${nulls.toUpperCase()}` : ''}`;
}

function queryClauses(query: pg.Query, indent: string, into?: readonly string[]): string[] {
  const keys = query.orderBy?.map((key) => printSortKey(key, indent + STEP));
  return [
    ...withClause(query.with, indent),
    ...(query.kind === 'select' ? selectClauses(withFilters(query), indent, into) : []),
    ...(query.kind === 'compound' ? compoundClauses(query, indent) : []),
    ...(query.kind === 'values' ? [valuesClause(query.rows, indent)] : []),
    ...(keys?.length ? [list('ORDER BY', keys, indent)] : []),
    ...limitClause(query, indent),
    ...(query.offset ? [`OFFSET ${printExpression(query.offset, indent)}`] : []),
    ...(query.kind === 'select' ? (query.locking ?? []).map(printLocking) : intoClause(into, indent)),
  ];
}

function selectClauses(query: pg.Select, indent: string, into?: readonly string[]): string[] {
  const distinctOn = query.distinctOn && `SELECT DISTINCT ON (${printAll(query.distinctOn, indent).join(', ')})`;
  return [
    list(distinctOn ?? (query.distinct ? 'SELECT DISTINCT' : 'SELECT'), printItems(query.items, indent), indent),
    ...intoClause(into, indent),
    ...fromClause('FROM', query.from, indent),
    ...condition('WHERE', query.where, indent),
    ...groupClause(query, indent),
    ...condition('HAVING', query.having, indent),
  ];
}

const KEY_SETS = { list: '', rollup: 'ROLLUP ', cube: 'CUBE ', sets: 'GROUPING SETS ' };

function groupClause({ groupBy = [], groupSets }: pg.Select, indent: string): string[] {
  const keys = printAll(groupBy, indent);
  const print = (set: pg.KeySet): string =>
    typeof set === 'number' ? (keys[set] ?? '') : tuple(KEY_SETS[set.form], set.of.map(print), indent);
  const entries = groupSets?.map(print) ?? keys;
  return entries.length > 0 ? [list('GROUP BY', entries, indent)] : [];
}

function limitClause({ limit, withTies }: pg.Query, indent: string): string[] {
  if (!limit) return [];
  const count = printExpression(limit, indent);
  if (!withTies) return [`LIMIT ${count}`];
  return [`FETCH FIRST ${limit.kind === 'number' ? count : `(${count})`} ROWS WITH TIES`];
}

function compoundClauses(query: pg.Compound, indent: string): string[] {
  const operand = (each: pg.Query): string => (isBare(each) ? printQuery(each, indent) : printEnclosed(each, indent));
  let clauses = [operand(query.first)];
  let loose = false;
  for (const { operator, query: next } of query.rest) {
    // INTERSECT binds tighter than what came before it.
    if (operator === 'INTERSECT' && loose) clauses = [`(${layOut(clauses, indent)})`];
    loose = operator !== 'INTERSECT';
    clauses.push(operator, operand(next));
  }
  return clauses;
}

function isBare(query: pg.Query): boolean {
  if (query.kind === 'compound' || (query.kind === 'select' && query.locking?.length)) return false;
  return !query.with?.length && !query.orderBy?.length && !query.limit && !query.offset;
}

function valuesClause(rows: readonly (readonly pg.Expression[])[], indent: string): string {
  const [only] = rows;
  if (only && rows.length === 1) return tuple('VALUES ', printAll(only, indent), indent);
  const inner = indent + STEP;
  return `VALUES\n${inner}${rows.map((row) => tuple('', printAll(row, inner), inner)).join(`,\n${inner}`)}`;
}

function printLocking({ strength, of, skipLocked }: pg.Locking): string {
  const tables = of?.length ? ` OF ${of.map((name) => quoteIdentifier(name)).join(', ')}` : '';
  return `FOR ${strength}${tables}${skipLocked ? ' SKIP LOCKED' : ''}`;
}

function fromClause(keyword: string, sources: readonly pg.Source[] | undefined, indent: string): string[] {
  if (!sources?.length) return [];
  const [only] = sources;
  if (only && sources.length === 1) return [`${keyword} ${printSource(only, indent)}`];
  return [
    list(
      keyword,
      sources.map((source) => printSource(source, indent + STEP)),
      indent,
    ),
  ];
}

function printSource(source: pg.Source, indent: string): string {
  switch (source.kind) {
    case 'table': {
      const { name, alias, sample } = source;
      const text = withAlias(printName(name), alias === name.name ? undefined : alias);
      if (!sample) return text;
      const seed = sample.seed ? ` REPEATABLE (${printExpression(sample.seed, indent)})` : '';
      return `${text} TABLESAMPLE SYSTEM (${printExpression(sample.percent, indent)})${seed}`;
    }
    case 'subquery': {
      const text = withAlias(printEnclosed(source.query, indent), source.alias);
      return `${source.lateral ? 'LATERAL ' : ''}${text}${names(source.columns)}`;
    }
    case 'function': {
      const call = `${printExpression(source.call, indent)}${source.ordinality ? ' WITH ORDINALITY' : ''}`;
      const columns = source.columns?.map(
        ({ name, type }) => quoteIdentifier(name) + (type ? ` ${printType(type)}` : ''),
      );
      return withAlias(call, source.alias) + (columns ? tuple(' ', columns, indent) : '');
    }
    case 'join':
      return printJoins(source, indent);
    case 'xmlTable':
      return printXmlTable(source, indent);
  }
}

function printXmlTable({ namespaces, rows, document, columns, alias }: pg.XmlTable, indent: string): string {
  const inner = indent + STEP;
  const prefixes = namespaces.map(({ uri, prefix }) => `${printPrimary(uri, inner)} AS ${quoteIdentifier(prefix)}`);
  const definitions = columns.map(({ name, type, path }) =>
    path
      ? `${quoteIdentifier(name)} ${printType(type)} PATH ${printPrimary(path, inner + STEP)}`
      : `${quoteIdentifier(name)} FOR ORDINALITY`,
  );
  const lines = [
    ...(prefixes.length > 0 ? [`${tuple('XMLNAMESPACES', prefixes, inner)},`] : []),
    `${printPrimary(rows, inner)} PASSING ${printPrimary(document, inner)}`,
    `COLUMNS${definitions.length > 1 ? `\n${inner}${STEP}` : ' '}${definitions.join(`,\n${inner}${STEP}`)}`,
  ];
  return withAlias(`XMLTABLE(\n${inner}${lines.join(`\n${inner}`)}\n${indent})`, alias);
}

function printJoins(last: pg.JoinSource, indent: string): string {
  const lines: string[] = [];
  let source: pg.Source = last;
  for (; source.kind === 'join'; source = source.left) {
    const { type, right, on } = source;
    const operand = right.kind === 'join' ? `(${printJoins(right, indent + STEP)})` : printSource(right, indent);
    const start = `${type === 'INNER' ? '' : `${type} `}JOIN ${operand}`;
    lines.push(condition(`${start} ON`, on, indent)[0] ?? start);
  }
  lines.push(printSource(source, indent));
  return lines.reverse().join(`\n${indent}`);
}

export function printAssignment({ column, value }: pg.Assignment, indent: string): string {
  return (column && `${quoteIdentifier(column)} = `) + printExpression(value, indent);
}

function setClause(keyword: string, set: readonly pg.Assignment[], indent: string): string {
  const entries = set.map((each) => printAssignment(each, indent + STEP));
  const line = `${keyword} ${entries.join(', ')}`;
  const fits = indent.length + line.length <= LINE_WIDTH && !isMultiline(line);
  return fits ? line : `${keyword} ${entries.join(`,\n${indent}${STEP}`)}`;
}

function insertHead(start: string, into: Pick<pg.Insert, 'columns' | 'overridingIdentity'>, indent: string): string {
  const columns = into.columns?.map((name) => quoteIdentifier(name));
  const head = columns?.length ? tuple(`${start} `, columns, indent) : start;
  return into.overridingIdentity ? `${head} OVERRIDING SYSTEM VALUE` : head;
}

function changeClauses(change: Exclude<pg.Modification, pg.Truncate>, indent: string): string[] {
  const target = printSource({ kind: 'table', name: change.table, alias: change.alias }, indent);
  switch (change.kind) {
    case 'insert':
      return [
        insertHead(`INSERT INTO ${target}`, change, indent),
        ...(change.source ? queryClauses(change.source, indent) : ['DEFAULT VALUES']),
        ...(change.onConflict ? [conflictClause(change.onConflict, indent)] : []),
      ];
    case 'update':
      return [
        `UPDATE ${target}`,
        setClause('SET', change.set, indent),
        ...fromClause('FROM', change.from, indent),
        ...condition('WHERE', change.where, indent),
      ];
    case 'delete':
      return [
        `DELETE FROM ${target}`,
        ...fromClause('USING', change.using, indent),
        ...condition('WHERE', change.where, indent),
      ];
    case 'merge':
      return [
        `MERGE INTO ${target}`,
        ...condition(`USING ${printSource(change.source, indent)} ON`, change.on, indent),
        ...change.arms.map((arm) => printMergeArm(arm, indent)),
      ];
  }
}

function conflictClause({ keys, update }: NonNullable<pg.Insert['onConflict']>, indent: string): string {
  const target = keys ? ` (${keys.map((key) => printExpression(key, indent)).join(', ')})` : '';
  const start = `ON CONFLICT${target} DO`;
  return update ? setClause(`${start} UPDATE SET`, update, indent) : `${start} NOTHING`;
}

function printMergeArm(arm: pg.MergeArm, indent: string): string {
  const inner = indent + STEP;
  const test = arm.condition ? ` AND ${printExpression(arm.condition, inner)}` : '';
  const when = `WHEN ${arm.action === 'insert' ? 'NOT ' : ''}MATCHED${test} THEN\n${inner}`;
  switch (arm.action) {
    case 'update':
      return when + setClause('UPDATE SET', arm.set, inner);
    case 'delete':
      return `${when}DELETE`;
    case 'insert':
      return when + layOut([insertHead('INSERT', arm, inner), valuesClause([arm.values], inner)], inner);
  }
}
