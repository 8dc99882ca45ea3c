import type { TableColumn, Value } from '../backend/model';
import type { ByteReader } from '../wire/byte-reader';
import { ProtocolError } from '../wire/protocol-error';
import { formatOf, isVarying, type Encoding, type Format } from './formats';
import type { Peer } from './peer';
import { valueOf } from './values';

/**
 * Bulk copy sends each row as Sybase lays it on a page:
 *
 *     the number of varying columns, a row number, the fixed columns
 *     the row's length, the varying columns, their number + 1, the adjustments, the offsets
 *
 * The second line is left out if there is no varying column, and so are nulls at the end of it. Each `text` or `image`
 * value follows the row, which has only room for its pointer.
 */
export interface Slot {
  readonly column: TableColumn;
  readonly format: Format;
  /** Of a fixed column's bytes. Varying columns count down from -1. */
  readonly offset: number;
  /** Up to eight `bit` columns share a byte. */
  readonly bit?: number;
}

export interface Layout {
  readonly slots: readonly Slot[];
  readonly fixedBytes: number;
}

const ROW_HEADER_BYTES = 2;
const TEXT_HEADER_BYTES = 6;
const EMPTY: Partial<Record<Encoding, string>> = { characters: ' ', unicode: ' ', binary: '\\x00' };

export function layoutOf(columns: readonly TableColumn[], peer: Peer): Layout {
  let [fixedBytes, varying, bits, bitsOffset] = [ROW_HEADER_BYTES, 0, 0, 0];
  const slots = columns.map((column): Slot => {
    const format = formatOf(column, peer);
    if (column.nullable || isVarying(format)) return { column, format, offset: -++varying };
    if (format.encoding === 'bit') {
      if (bits % 8 === 0) bitsOffset = fixedBytes++;
      return { column, format, offset: bitsOffset, bit: bits++ % 8 };
    }
    fixedBytes += format.size;
    return { column, format, offset: fixedBytes - format.size };
  });
  return { slots, fixedBytes };
}

/** A row's bytes, and those of each `text` or `image` column. */
export interface RawRow {
  readonly row: Buffer;
  readonly texts: ReadonlyMap<Slot, Buffer>;
}

/** Throws ShortMessage if more of the row is to come. */
export function readRawRow(reader: ByteReader, { slots }: Layout): RawRow {
  const row = reader.bytes(reader.uint16());
  const texts = new Map<Slot, Buffer>();
  for (const slot of slots) {
    if (slot.format.framing !== 'text') continue;
    reader.skip(TEXT_HEADER_BYTES);
    texts.set(slot, reader.bytes(reader.uint32()));
  }
  return { row, texts };
}

export function valuesOf({ row, texts }: RawRow, layout: Layout, wanted: readonly Slot[], peer: Peer): Value[] {
  const bounds = varyingBounds(row, layout);
  return wanted.map((slot) => {
    const { format, offset, bit } = slot;
    if (bit !== undefined) return String((row.readUInt8(offset) >> bit) & 1);
    const [start = 0, end = 0] = offset < 0 ? bounds.slice(-offset - 1, -offset + 1) : [offset, offset + format.size];
    const value = valueOf(texts.get(slot) ?? row.subarray(start, end), format, peer);
    // Clients strip blanks, and refuse a null themselves, so no bytes in such a column are an empty value.
    return value ?? (slot.column.nullable ? null : (EMPTY[format.encoding] ?? null));
  });
}

/**
 * Where each varying column starts, and where the last one ends. The offsets are their low bytes, last first. Before those,
 * for each 256 bytes of the row, an adjustment gives the number of the first bound that lies past them.
 */
function varyingBounds(row: Buffer, { fixedBytes }: Layout): number[] {
  const misfit = (): Error => new ProtocolError('A row of the bulk copy does not fit the columns of its table.');
  const count = row[0] ?? 0;
  if (count === 0) {
    if (row.length < fixedBytes) throw misfit();
    return [];
  }
  const offsetsAt = row.length - count - 1;
  if (offsetsAt <= fixedBytes) throw misfit();
  // The data ends at 256 × blocks + the last offset, and is followed by one byte and an adjustment for each block.
  const blocks = Math.floor((offsetsAt - row.readUInt8(offsetsAt) - 1) / 257);
  const adjustments = row.subarray(offsetsAt - blocks, offsetsAt);
  const bounds = Array.from({ length: count + 1 }, (_, at) => {
    const high = adjustments.reduce((passed, first) => (at + 1 >= first ? passed + 1 : passed), 0);
    return high * 256 + row.readUInt8(row.length - 1 - at);
  });
  const isOrdered = bounds.every((bound, at) => bound <= (bounds[at + 1] ?? offsetsAt));
  if (bounds[0] !== fixedBytes + 2 || !isOrdered) throw misfit();
  return bounds;
}
