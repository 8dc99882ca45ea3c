import type { ResultColumn } from '../../../analyze/symbols';
import type { BaseType, SqlType } from '../../../dialect/types';
import { offsetText } from '../../../runtime-shims/offsets';
import type { SentColumn } from '../../../transform/routines';
import type { Column, Value } from '../model';

type Rows = readonly (readonly Value[])[];

const MOST_DIGITS = 38;
const [NAME_LENGTH, SHORT_LENGTH] = [128, 4000];

/** Fills in what the analysis left open, from the first values where it must. */
export function columnOf(sent: SentColumn, values: () => readonly Value[] = () => []): Column {
  const { type } = sent;
  if (type.base === 'null') return { ...sent, type: { base: 'int' }, nullable: true };
  if (type.base === 'unknown') return { ...sent, type: { base: 'varchar' }, nullable: true };
  if (type.base !== 'numeric' || (type.precision !== undefined && type.scale !== undefined)) return sent;
  const decimals = values().map((value) => value?.split('.')[1]?.length ?? 0);
  const scale = type.scale ?? decimals.reduce((most, each) => Math.max(most, each), 0);
  return { ...sent, type: { ...type, precision: type.precision ?? MOST_DIGITS, scale: Math.min(scale, MOST_DIGITS) } };
}

export function columnsOf(sent: readonly SentColumn[], rows: Rows = []): readonly Column[] {
  // The same columns each time let a protocol keep what it has worked out for them.
  if (sent.every((column) => columnOf(column) === column)) return sent;
  return sent.map((column, at) => columnOf(column, () => rows.map((row) => row[at] ?? null)));
}

/**
 * An installed routine sends only the labels and base types of a result set. The rest comes from those result sets of its
 * source that fit. It may be an override, so that is held against the rows, and `hasMore` of them cannot be seen.
 */
export function routineColumns(
  sent: readonly Pick<ResultColumn, 'label' | 'type'>[],
  candidates: readonly (readonly ResultColumn[])[],
  rows: Rows,
  hasMore: boolean,
): SentColumn[] {
  const fitting = candidates.filter(
    (columns) =>
      columns.length === sent.length &&
      columns.every(({ label, type }, at) => label === sent[at]?.label && type.base === sent[at].type.base),
  );
  return sent.map(({ label, type: given }, at) => {
    const known = fitting.map((columns) => columns[at] as ResultColumn);
    let type = known.reduce((most, column) => wider(most, column.type), known[0]?.type ?? given);
    const { length } = type;
    if (length !== undefined && type.base.endsWith('char') && rows.some((row) => (row[at]?.length ?? 0) > 2 * length))
      type = { ...type, base: 'varchar', length: undefined };
    // A system procedure says no lengths, and drivers take a string that has none for a large object.
    if (known.length === 0 && type.base === 'varchar' && length === undefined && !hasMore)
      type = fitted(type, rows, at);
    const nullable =
      known.length === 0 || known.some((column) => column.nullable) || hasMore || rows.some((row) => row[at] === null);
    return known[0]?.type === type && known[0].nullable === nullable ? known[0] : { label, type, nullable };
  });
}

function fitted(type: SqlType, rows: Rows, at: number): SqlType {
  const longest = rows.reduce((most, row) => Math.max(most, row[at]?.length ?? 0), 0);
  return { ...type, length: [NAME_LENGTH, SHORT_LENGTH].find((length) => longest <= length) };
}

function wider(a: SqlType, b: SqlType): SqlType {
  if (a === b) return a;
  const most = (x: number | undefined, y: number | undefined): number | undefined =>
    x === undefined || y === undefined ? undefined : Math.max(x, y);
  if (a.base === 'numeric') return a.precision === b.precision && a.scale === b.scale ? a : { base: a.base };
  const base = a.base === 'char' && a.length !== b.length ? 'varchar' : a.base;
  return {
    ...a,
    base,
    length: most(a.length, b.length),
    scale: most(a.scale, b.scale),
    wide: a.wide === true || b.wide,
  };
}

/** A type that the user has chosen for `bit` can be `boolean`. */
const BITS: Readonly<Record<string, string>> = { t: '1', true: '1', f: '0', false: '0' };

const READERS: Partial<Record<BaseType, (text: string, keepsOffsets: boolean) => string>> = {
  bit: (text) => BITS[text] ?? text,
  datetimeoffset: offsetText,
};

export function valueOf(text: Value, { base }: SqlType, keepsOffsets: boolean): Value {
  return text === null ? null : (READERS[base]?.(text, keepsOffsets) ?? text);
}

/** From PostgreSQL's text to that of a `Value`, in place. */
export function readRows(rows: readonly Value[][], columns: readonly Column[], keepsOffsets: boolean): void {
  columns.forEach(({ type }, at) => {
    if (READERS[type.base]) for (const row of rows) row[at] = valueOf(row[at] ?? null, type, keepsOffsets);
  });
}

/** The fields of PostgreSQL's text for a record, such as `(1,,"a ""b""")`. */
export function fieldsOf(record: string): Value[] {
  const text = record.slice(1, -1);
  if (!text.includes('"')) return text.split(',').map((field) => field || null);
  const fields: Value[] = [];
  for (let at = 0; at <= text.length; at++) {
    let end = text[at] === '"' ? text.indexOf('"', at + 1) : text.indexOf(',', at);
    if (text[at] === '"') {
      while (end !== -1 && text[end + 1] === '"') end = text.indexOf('"', end + 2);
      if (end === -1) throw new Error('A record has an open quote.');
      fields.push(text.slice(at + 1, end).replace(/(["\\])\1/g, '$1'));
      at = end + 1;
    } else {
      const stop = end === -1 ? text.length : end;
      fields.push(text.slice(at, stop) || null);
      at = stop;
    }
  }
  return fields;
}
