import { NotConverted } from '../../../diagnostics';
import * as b from '../../../emit/builders';
import type * as pg from '../../../emit/tree';
import type * as ast from '../../../parse/tree';
import type { Context } from '../../context';
import { sortKey as withNullsFirst } from '../../queries/ordering';
import { convert } from '../conversions';
import { equalityKey, statedKey } from '../keys';
import { castTo, exact } from '../value';
import { valueOf } from '../values';
import type { Invocation, Translation } from './invocation';

export function sortKeys(items: readonly ast.OrderItem[], ctx: Context): pg.SortKey[] {
  return items.map((item) => {
    const value = valueOf(item.value, ctx);
    return withNullsFirst(statedKey(value, ctx), value.nullable, item.descending);
  });
}

export function windowOf({ partitionBy, orderBy, frame }: ast.Window, ctx: Context): pg.Window {
  return {
    partitionBy: partitionBy.map((node) => equalityKey(valueOf(node, ctx), ctx)),
    orderBy: sortKeys(orderBy, ctx),
    frame,
  };
}

function over({ call, ctx }: Invocation, ...args: pg.Expression[]): pg.Expression {
  if (!call.over) throw new NotConverted('invalid-argument', call, `${call.name} needs an over clause`);
  return { ...b.call(call.name, ...args), over: windowOf(call.over, ctx) };
}

const ranking: Translation = (call) => over(call);

/** PostgreSQL cannot take the type of a window function from a bare literal. */
const ofRow: Translation = (call) => {
  const value = call.value(0);
  const { type } = call.result;
  const args = [value.sql.kind === 'string' || value.sql.kind === 'null' ? castTo(value.sql, type) : exact(value)];
  if (call.has(1)) args.push(call.integer(1).sql);
  if (call.has(2)) args.push(convert(call.value(2), type, { use: 'variable', at: call.node(2), ctx: call.ctx }).sql);
  return call.loosely(over(call, ...args), call.has(2));
};

export const WINDOW_FUNCTIONS = {
  cume_dist: ranking,
  dense_rank: ranking,
  first_value: ofRow,
  lag: ofRow,
  last_value: ofRow,
  lead: ofRow,
  ntile: (call) => call.loosely(over(call, call.integer(0).sql)),
  percent_rank: ranking,
  rank: ranking,
  row_number: ranking,
} satisfies Record<string, Translation>;
