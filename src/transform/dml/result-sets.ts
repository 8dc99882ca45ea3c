import type { Environment } from '../../analyze/environment';
import { volatilityOf } from '../../analyze/expressions/volatility';
import { columnsFor, isLarge } from '../../analyze/queries/tables';
import { isDefinedView } from '../../analyze/queries/views';
import { recorded } from '../../analyze/query-facts';
import type { ResultColumn } from '../../analyze/symbols';
import * as b from '../../emit/builders';
import * as q from '../../emit/query-builders';
import type * as pg from '../../emit/tree';
import type * as ast from '../../parse/tree';
import { contains } from '../../parse/walk';
import type { Context, RoutineContext } from '../context';
import { rowFilterOf } from '../names';
import { queryMayFail, type Transformed } from '../queries/failure';
import { buildQuery, mapItems } from '../queries/query';
import { rowLimit } from '../queries/row-limit';
import type { Use } from '../queries/select';

/** How a result set or a cursor reads its query. */
export function readerOf(query: ast.Query, ctx: Context): Use {
  return { order: 'implied', sent: true, limit: rowLimit(ctx), updatesAll: query.for?.mode === 'update' };
}

export function transformResultSet(query: ast.Query, ctx: RoutineContext): Transformed {
  const { columns, open } = recorded(ctx.facts.queries.results, query);
  const built = capText(
    buildQuery(query, { ...readerOf(query, ctx), shown: true }, ctx),
    open ? [] : columns,
    query,
    ctx,
  );
  if (query.orderBy.length === 0 && contains(query, (node) => node.kind === 'table')) {
    ctx.reportOnce('row-order', query, 'Only some orders that old code counts on can be kept without order by.');
  }
  const mayFail = queryMayFail(query, ctx);
  const { locks, readsState } = effectsOfQuery(built);
  if (locks && !open) {
    const rows = q.derived(
      built,
      'source',
      columnsFor(columns).map((column) => column.target),
    );
    return { statements: sendGathered({ from: [rows] }, columns, ctx), mayFail };
  }
  const eager = mayFail || readsState || readsChangingState(query, ctx);
  return { statements: ctx.routine.sendRows(built, open ? [] : columns, eager), mayFail };
}

/** Runs a query now, and sends its rows. A cursor can neither change data nor take locks and then rewind. */
export function sendGathered(
  clauses: Pick<pg.Select, 'with' | 'from'>,
  columns: readonly ResultColumn[],
  ctx: RoutineContext,
): pg.Statement[] {
  const names = columnsFor(columns).map((column) => column.target);
  const items = names.map((name) => b.column(name));
  if (!ctx.routine.sendsByCursor) return ctx.routine.sendRows(q.select(items, clauses), columns, true);
  const record = ctx.routine.declare('gathered_rows', b.type('record'));
  const arrays = names.map((name) => q.item(b.call('array_agg', b.column(name)), name));
  return [
    { kind: 'into', query: q.select(arrays, clauses), targets: [record] },
    ...ctx.routine.sendRows(unnested(record, names), columns, false),
  ];
}

/** The rows whose columns are these array fields of a record. */
export function unnested(record: string, fields: readonly string[]): pg.Query {
  const call = b.call('unnest', ...fields.map((field) => b.variable(record, field)));
  return q.select([q.STAR], { from: [q.functionSource(call, 'detail', fields)] });
}

/** PostgreSQL's own limit, in bytes. */
const LONGEST_VALUE = 2 ** 30;

/** `set textsize` cuts the text and image values that a select returns. */
function capText(query: pg.Query, columns: readonly ResultColumn[], at: ast.Query, ctx: Context): pg.Query {
  const large = columns.map((column) => isLarge(column.type));
  if (!large.includes(true)) return query;
  const usual = ctx.options.dialect.defaultSettings.textsize;
  const size = ctx.setting('textsize');
  if ((size ?? usual) === usual && Number(usual) < LONGEST_VALUE)
    ctx.report('uncut-text', at, `Unless the connection sets textsize, a value is not cut at ${usual} bytes.`);
  if (size === usual) return query;
  return mapItems(query, (item, position) =>
    large[position] ? { ...item, value: b.call('substr', item.value, b.number(1), b.shim('text_size')) } : item,
  );
}

/** Whether the query reads the clock, the session or the catalog, which may have changed by the time the caller fetches. */
function readsChangingState(query: ast.Query, env: Environment): boolean {
  return contains(query, (node) => {
    if (node.kind === 'global') return node.name !== 'error' && node.name !== 'rowcount';
    if (node.kind === 'call') return volatilityOf(node, env.options.dialect) !== 'immutable';
    const relation = node.kind === 'table' ? env.facts.queries.relations.get(node) : undefined;
    return isDefinedView(relation)
      ? readsChangingState(relation.definition.query, relation.site.env)
      : relation?.kind === 'system' || rowFilterOf(relation, env) !== undefined;
  });
}

const SETTING_SHIMS: ReadonlySet<string> = new Set(['row_limit', 'setting', 'text_size']);

/** Whether the SQL takes locks anywhere, and whether it reads a `set` option. */
function effectsOfQuery(query: pg.Query): { locks: boolean; readsState: boolean } {
  const found = { locks: false, readsState: false };
  const pending: object[] = [query];
  for (let part = pending.pop(); part !== undefined; part = pending.pop()) {
    const { strength, name }: Partial<pg.Locking & Pick<pg.Call, 'name'>> = part;
    found.locks ||= strength !== undefined;
    found.readsState ||= name?.schema === 'tsql' && SETTING_SHIMS.has(name.name);
    for (const child of Object.values(part)) if (typeof child === 'object' && child !== null) pending.push(child);
  }
  return found;
}
