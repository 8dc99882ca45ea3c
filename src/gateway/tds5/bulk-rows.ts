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
  /** How many columns vary. */
  readonly varying: number;
}

const ROW_HEADER_BYTES = 2;
const NO_BYTES = Buffer.alloc(0);
const EMPTY: Partial<Record<Encoding, string>> = { characters: ' ', unicode: ' ', binary: '\\x00' };

const misfit = (): Error => new ProtocolError('A row of the bulk copy does not fit the columns of its table.');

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
  return { slots, fixedBytes, varying };
}

export interface RawRow {
  readonly row: Buffer;
  /** Each `text` or `image` value, by the offset of its pointer in the row. */
  readonly texts: ReadonlyMap<number, Buffer>;
}

/** Throws ShortMessage if more of the row is to come, or may be, since the message has not ended. */
export function readRawRow(reader: ByteReader, hasEnded: boolean): RawRow {
  const row = reader.bytes(reader.uint16());
  const texts = new Map<number, Buffer>();
  // A text begins with 0 where a row has its length. Some clients send one for a null, and some do not.
  while (!hasEnded || reader.remaining > 0) {
    if (reader.uint16() !== 0) {
      reader.position -= 2;
      break;
    }
    // Its type and its number.
    reader.skip(2);
    const [offset, bytes] = [reader.uint16(), reader.bytes(reader.uint32())];
    if (bytes.length > 0) texts.set(offset, bytes);
  }
  return { row, texts };
}

export function valuesOf({ row, texts }: RawRow, layout: Layout, wanted: readonly Slot[], peer: Peer): Value[] {
  const bounds = varyingBounds(row, layout);
  for (const offset of texts.keys()) if (!bounds.includes(offset)) throw misfit();
  return wanted.map((slot) => {
    const { format, offset, bit } = slot;
    if (bit !== undefined) return String((row.readUInt8(offset) >> bit) & 1);
    const [start = 0, end = 0] = offset < 0 ? bounds.slice(-offset - 1, -offset + 1) : [offset, offset + format.size];
    const bytes = format.framing === 'text' && end > start ? texts.get(start) : row.subarray(start, end);
    const value = valueOf(bytes ?? NO_BYTES, format, peer);
    // Clients strip blanks, and refuse a null themselves, so no bytes in such a column are an empty value.
    return value ?? (slot.column.nullable ? null : (EMPTY[format.encoding] ?? null));
  });
}

/**
 * Where each varying column starts, and where the last one ends. The offsets are their low bytes, last first. Before those,
 * for each 256 bytes of the row, an adjustment gives the number of the first bound that lies past them.
 */
function varyingBounds(row: Buffer, { fixedBytes, varying }: Layout): number[] {
  const count = row[0] ?? 0;
  if (count > varying) throw misfit();
  if (count === 0) {
    if (row.length < fixedBytes) throw misfit();
    return [];
  }
  const offsetsAt = row.length - count - 1;
  if (offsetsAt <= fixedBytes || offsetsAt < row.readUInt8(offsetsAt)) throw misfit();
  // The data ends at 256 × blocks + the last offset, and is followed by an adjustment for each block.
  // The number before those is left out if the last column runs into a new block.
  const blocks = Math.floor((offsetsAt - row.readUInt8(offsetsAt)) / 257);
  const adjustments = row.subarray(offsetsAt - blocks, offsetsAt);
  const bounds = Array.from({ length: count + 1 }, (_, at) => {
    const high = adjustments.reduce((passed, first) => (at + 1 >= first ? passed + 1 : passed), 0);
    return high * 256 + row.readUInt8(row.length - 1 - at);
  });
  const isOrdered = bounds.every((bound, at) => bound <= (bounds[at + 1] ?? offsetsAt));
  if (bounds[0] !== fixedBytes + 2 || !isOrdered) throw misfit();
  return bounds;
}
