// A union compares and sorts only its bare columns. So a `datetimeoffset` goes through it as a key:
//
//     SELECT tsql.key_offset(c1) AS at
//     FROM (SELECT tsql.offset_key(at) AS at FROM a UNION SELECT tsql.offset_key(at) FROM b) AS keyed (c1)
//     ORDER BY keyed.c1

import type { SqlType } from '../../dialect/types';
import * as b from '../../emit/builders';
import * as q from '../../emit/query-builders';
import type * as pg from '../../emit/tree';
import type { Context } from '../context';
import { hasOffset, keyOffset, offsetKey } from '../expressions/conversions/offsets';
import { outputName } from './ordering';

const nameOf = (position: number): string => `c${position + 1}`;

export function withOffsetKeys(arm: pg.Query, types: readonly SqlType[], items: readonly pg.SelectItem[]): pg.Select {
  // An `order by` of the arm's own may name its items.
  const isPlain = arm.kind === 'select' && !arm.orderBy?.length;
  const names = types.map((_, position) => nameOf(position));
  const keyed = types.map((type, position) => {
    const item = items[position];
    const value = isPlain && item ? item.value : b.column(nameOf(position));
    if (isPlain && item && !hasOffset(type)) return item;
    return q.item(hasOffset(type) ? offsetKey(value) : value, outputName(item));
  });
  return isPlain ? { ...arm, items: keyed } : q.select(keyed, { from: [q.derived(arm, 'arm', names)] });
}

/** `items` name the union's columns, and `orderBy` has their positions. */
export function fromOffsetKeys(
  union: pg.Query,
  items: readonly pg.SelectItem[],
  types: readonly SqlType[],
  orderBy: readonly pg.SortKey[],
  ctx: Context,
): pg.Select {
  const names = types.map((_, position) => nameOf(position));
  const values = types.map((type, position) => {
    const column = b.column(nameOf(position));
    return q.item(hasOffset(type) ? keyOffset(column, ctx) : column, outputName(items[position]));
  });
  return q.select(values, {
    from: [q.derived(union, 'keyed', names)],
    orderBy: orderBy.map((key) =>
      key.value.kind === 'number' ? { ...key, value: b.column(nameOf(Number(key.value.text) - 1), 'keyed') } : key,
    ),
  });
}
