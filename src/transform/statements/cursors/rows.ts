import * as b from '../../../emit/builders';
import * as q from '../../../emit/query-builders';
import type * as pg from '../../../emit/tree';
import { keep, kept } from '../kept';
import type { Site } from '../site';

/** A cursor's rows, each a JSON array. Unlike a portal, a variable outlives a rollback. */
export const ROWS: pg.Type = { name: 'jsonb', array: true };

/** One piece of a cursor's state. */
export interface Slot {
  readonly value: pg.Expression;
  readonly set: (value: pg.Expression) => pg.Statement;
}

export function slotOf(
  cursor: { readonly name: string; readonly storage: string },
  piece: string,
  type: pg.Type,
  site: Site,
): Slot {
  if (cursor.storage !== 'kept') {
    const name = site.declare(`${cursor.name.replace('@', '')}_${piece}`, type);
    return { value: b.variable(name), set: (value) => b.assign(name, value) };
  }
  const key = `cursor ${cursor.name} ${piece}`;
  return { value: kept(key, type), set: (value) => keep([key, value]) };
}

/** The rows of an open cursor. */
export interface Rows extends Slot {
  readonly isOpen: pg.Expression;
  /** NULL while it is closed. */
  readonly size: pg.Expression;
  at(place: pg.Expression): pg.Expression;
}

export function rowsSlot(cursor: Parameters<typeof slotOf>[0] & { readonly spills?: boolean }, site: Site): Rows {
  const { value, set } = slotOf(cursor, 'rows', ROWS, site);
  if (!cursor.spills || cursor.storage !== 'kept') {
    const at = (index: pg.Expression): pg.Expression => ({ kind: 'subscript', operand: value, index });
    return { value, set, at, isOpen: b.isNotNull(value), size: b.call('cardinality', value) };
  }
  const name = b.string(cursor.name);
  const size = kept(`cursor ${cursor.name} total`, b.type('integer'));
  const hold = (rows: pg.Expression): pg.Statement => b.perform(b.shim('hold_rows', name, rows));
  return { value, set: hold, at: (place) => b.shim('held_row', name, place), isOpen: b.isNotNull(size), size };
}

/** A function takes at most 100 arguments. */
export const MOST_ARGUMENTS = 100;

const FLOATS: ReadonlySet<string | undefined> = new Set(['real', 'double precision']);

export function packedRows(query: pg.Query, types: readonly pg.Type[]): pg.Expression {
  const names = types.map((_, at) => `column${at + 1}`);
  // JSON would give a float only as many digits as the client's extra_float_digits allows.
  const columns = names.map((name, at) => {
    const column = b.column(name, 'fetched');
    return FLOATS.has(types[at]?.name) ? b.shim('float_text', column) : column;
  });
  const row =
    types.length <= MOST_ARGUMENTS
      ? b.call('jsonb_build_array', ...columns)
      : b.call('to_jsonb', { kind: 'array', elements: columns.map((column) => b.call('to_jsonb', column)) });
  return { kind: 'arrayQuery', query: q.select([row], { from: [q.derived(query, 'fetched', names)] }) };
}

export function unpack(row: pg.Expression, index: number, type: pg.Type): pg.Expression {
  const text = b.binary(row, '->>', b.number(index));
  return type.name === 'text' ? text : b.cast(text, type);
}
