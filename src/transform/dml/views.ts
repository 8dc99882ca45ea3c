import { bindingOf } from '../../analyze/queries/references';
import { claimName } from '../../analyze/queries/tables';
import type { Change, ViewBase } from '../../analyze/query-facts';
import type { Table } from '../../analyze/scope';
import type { Column } from '../../analyze/symbols';
import { NotConverted } from '../../diagnostics';
import * as b from '../../emit/builders';
import * as q from '../../emit/query-builders';
import type * as pg from '../../emit/tree';
import type { Context } from '../context';
import { referTo, rowFilterTest } from '../names';
import { identityOf, qualifying, substituting } from '../queries/columns';
import { transformQuery } from '../queries/query';
import { allOf } from '../queries/sources';
import type { Search } from './search';

const BASE = 'base_row';

/** One of the view's columns, in the row being changed. */
export function baseColumn({ target }: Column, { columns }: ViewBase): pg.Expression {
  return b.column(columns.get(target)?.target ?? target, BASE);
}

/** The context for an update's new values, which read the row being changed rather than the view's copy of it. */
export function readingBase(target: Table, { columns }: ViewBase, ctx: Context): Context {
  return substituting(qualifying(ctx), (node) => {
    const binding = bindingOf(node, ctx);
    const column = binding?.table === target ? columns.get(binding.column.target) : undefined;
    return column && b.column(column.target, BASE);
  });
}

/** The context for an update's `output`, whose `inserted` is the row that was changed. */
export function readingInserted<C extends Context>(inserted: Table | undefined, { columns }: ViewBase, ctx: C): C {
  return substituting(ctx, (node) => {
    const binding = bindingOf(node, ctx);
    if (!binding || binding.table !== inserted) return undefined;
    const column = columns.get(binding.column.target);
    if (column) return b.column(column.target, BASE);
    throw new NotConverted(
      'unsupported-syntax',
      node,
      `${binding.column.name} is not a column of the table that changes.`,
    );
  });
}

/**
 * The table that an UPDATE or DELETE names, and how it finds its rows. Where PostgreSQL cannot write through the
 * target, that is the table under it, joined by its key to the target's query.
 */
export function changedTable(
  { target, relation, base }: Change,
  { from, where, common, ctx }: Search,
): Pick<pg.Update, 'with' | 'table' | 'alias' | 'from' | 'where'> {
  if (!base) {
    const visible = allOf([where, rowFilterTest(relation, target.alias, ctx)]);
    return { with: common, table: referTo(relation.target, ctx), alias: target.alias, from, where: visible };
  }
  const query = transformQuery(base.query, target.relation ? base.env : ctx);
  if (query.kind !== 'select') throw new Error('A union was taken for an updatable view.');
  const names = target.columns.map((column) => column.target);
  const taken = new Set(names);
  const key = identityOf(base.table, target.node ?? base.query, ctx).map(({ name }) => ({
    name,
    as: claimName('row_key', taken),
  }));
  const keyed = {
    ...query,
    items: [...query.items, ...key.map(({ name }) => q.item(b.column(name, base.table.alias)))],
  };
  return {
    with: common,
    table: referTo(base.relation.target, ctx),
    alias: BASE,
    from: [q.derived(keyed, target.alias, [...names, ...key.map(({ as }) => as)]), ...from],
    where: allOf([
      ...key.map(({ name, as }) => b.binary(b.column(name, BASE), '=', b.column(as, target.alias))),
      where,
    ]),
  };
}
