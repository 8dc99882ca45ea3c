import type { Table } from '../../analyze/scope';
import * as b from '../../emit/builders';
import * as q from '../../emit/query-builders';
import type * as pg from '../../emit/tree';
import type * as ast from '../../parse/tree';
import type { Context } from '../context';
import { transformAs } from '../expressions';
import { referTo, rowFilterOf } from '../names';

/** The rows of a table and of its history whose periods suit `for system_time`. */
export function versionsOf(
  { columns }: Table,
  { tables, relations, start, end }: NonNullable<Table['versions']>,
  { form, moments }: NonNullable<ast.TableReference['period']>,
  ctx: Context,
): pg.Query {
  const [first = b.NULL, last = first] = moments.map((moment) => transformAs(moment, { base: 'bigdatetime' }, ctx));
  const [from, to] = [b.column(start.target), b.column(end.target)];
  const tests = {
    all: [],
    'as of': [b.binary(from, '<=', last), b.binary(to, '>', first)],
    between: [b.binary(from, '<=', last), b.binary(to, '>', first)],
    from: [b.binary(from, '<', last), b.binary(to, '>', first)],
    contained: [b.binary(from, '>=', first), b.binary(to, '<=', last)],
  }[form];
  // A version that lasted no time is never shown.
  const where = b.and([...tests, b.binary(from, '<', to)]);
  const items = columns.map(({ target }) => b.column(target));
  const [current = q.select([]), ...history] = tables.map((name, at) =>
    q.select(items, { from: [{ ...q.table(referTo(name, ctx)), filter: rowFilterOf(relations[at], ctx) }], where }),
  );
  return q.unionAll(current, ...history);
}
