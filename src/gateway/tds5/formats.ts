import type { BaseType, SqlType } from '../../dialect/types';
import type { Column } from '../backend/model';
import type { ByteReader } from '../wire/byte-reader';
import type { ByteWriter } from '../wire/byte-writer';
import { ProtocolError } from '../wire/protocol-error';
import { UTF8 } from './charsets';
import type { Peer } from './peer';

/** How a value's bytes are read. `unicode` is UTF-16 in the client's byte order. */
export type Encoding =
  | 'bit'
  | 'integer'
  | 'unsigned'
  | 'float'
  | 'money'
  | 'numeric'
  | 'datetime'
  | 'date'
  | 'time'
  | 'bigdatetime'
  | 'bigtime'
  | 'characters'
  | 'unicode'
  | 'binary';

/**
 * How a value's length is told. A `fixed` one has none, and cannot be null. `short` is one byte and `long` four, where 0 is
 * null. A `text` value has a pointer and a timestamp before it. `chunks` is for a parameter that the client streams.
 */
export type Framing = 'fixed' | 'short' | 'long' | 'text' | 'chunks';

/** A column or parameter as it is on the wire. */
export interface Format {
  readonly code: number;
  readonly encoding: Encoding;
  readonly framing: Framing;
  /** The most bytes of a value. */
  readonly size: number;
  readonly userType: number;
  readonly precision?: number;
  readonly scale?: number;
}

type WireType = readonly [code: number, encoding: Encoding, framing: Framing, fixedSize?: number];

const WIRE_TYPES = {
  bit: [0x32, 'bit', 'fixed', 1],
  nullableBit: [0x68, 'bit', 'short'],
  tinyint: [0x30, 'integer', 'fixed', 1],
  smallint: [0x34, 'integer', 'fixed', 2],
  int: [0x38, 'integer', 'fixed', 4],
  bigint: [0xbf, 'integer', 'fixed', 8],
  microsoftBigint: [0x7f, 'integer', 'fixed', 8],
  nullableInteger: [0x26, 'integer', 'short'],
  unsignedTinyint: [0x40, 'unsigned', 'fixed', 1],
  unsignedSmallint: [0x41, 'unsigned', 'fixed', 2],
  unsignedInt: [0x42, 'unsigned', 'fixed', 4],
  unsignedBigint: [0x43, 'unsigned', 'fixed', 8],
  nullableUnsigned: [0x44, 'unsigned', 'short'],
  real: [0x3b, 'float', 'fixed', 4],
  float: [0x3e, 'float', 'fixed', 8],
  nullableFloat: [0x6d, 'float', 'short'],
  smallmoney: [0x7a, 'money', 'fixed', 4],
  money: [0x3c, 'money', 'fixed', 8],
  nullableMoney: [0x6e, 'money', 'short'],
  numeric: [0x6c, 'numeric', 'short'],
  decimal: [0x6a, 'numeric', 'short'],
  smalldatetime: [0x3a, 'datetime', 'fixed', 4],
  datetime: [0x3d, 'datetime', 'fixed', 8],
  nullableDatetime: [0x6f, 'datetime', 'short'],
  date: [0x31, 'date', 'fixed', 4],
  nullableDate: [0x7b, 'date', 'short'],
  time: [0x33, 'time', 'fixed', 4],
  nullableTime: [0x93, 'time', 'short'],
  bigdatetime: [0xbb, 'bigdatetime', 'short'],
  bigtime: [0xbc, 'bigtime', 'short'],
  char: [0x2f, 'characters', 'short'],
  varchar: [0x27, 'characters', 'short'],
  longChar: [0xaf, 'characters', 'long'],
  text: [0x23, 'characters', 'text'],
  unitext: [0xae, 'unicode', 'text'],
  binary: [0x2d, 'binary', 'short'],
  varbinary: [0x25, 'binary', 'short'],
  longBinary: [0xe1, 'binary', 'long'],
  image: [0x22, 'binary', 'text'],
  blob: [0x24, 'binary', 'chunks'],
} as const satisfies Record<string, WireType>;

type WireName = keyof typeof WIRE_TYPES;

const BY_CODE: ReadonlyMap<number, WireType> = new Map(Object.values(WIRE_TYPES).map((type) => [type[0], type]));

/** `usertype` in `systypes`, by which a client tells `char` from `varchar`, or `unichar` from `binary`. */
const USER_TYPES: ReadonlyMap<string, number> = new Map(
  Object.entries({
    ...{ char: 1, varchar: 2, binary: 3, varbinary: 4, tinyint: 5, smallint: 6, int: 7, float: 8, numeric: 10 },
    ...{ money: 11, datetime: 12, bit: 16, sysname: 18, text: 19, image: 20, smallmoney: 21, smalldatetime: 22 },
    ...{ real: 23, nchar: 24, nvarchar: 25, decimal: 26, unichar: 34, univarchar: 35, unitext: 36, date: 37, time: 38 },
    ...{ longsysname: 42, bigint: 43, 'unsigned smallint': 44, 'unsigned int': 45, 'unsigned bigint': 46 },
    ...{ bigdatetime: 48, bigtime: 49, timestamp: 80 },
  }),
);
const userTypeOf = (name: string | undefined): number | undefined => USER_TYPES.get(name ?? '');
const UNICODE_USER_TYPES = ['unichar', 'univarchar', 'unitext'].map(userTypeOf);

const SHORT_BYTES = 255;
/** Sybase's longest `varchar`, which stands for a length that is not known. */
const LONGEST_BYTES = 16_384;
const TEXT_BYTES = 2 ** 31 - 1;
const MAX_PRECISION = 77;
const MICROSECOND_DIGITS = 6;
/** What a streamed parameter holds. */
const BLOB_ENCODINGS: Readonly<Record<number, Encoding>> = { 3: 'characters', 4: 'binary', 5: 'unicode' };

function format(name: WireName, userType: number, size = 0): Format {
  const [code, encoding, framing, fixedSize]: WireType = WIRE_TYPES[name];
  return { code, encoding, framing, size: fixedSize ?? size, userType };
}

/**
 * How a column is sent to this client. A type that is newer than the client becomes an older one that holds its values.
 * `textSize` is `@@textsize`, by which clients size their buffers.
 */
export function formatOf({ type, nullable, userType: ownType }: Column, peer: Peer, textSize = TEXT_BYTES): Format {
  const { capabilities, charset } = peer;
  const userType = ownType ?? userTypeOf(type.declaredAs) ?? userTypeOf(type.base) ?? 0;
  const instead = (other: SqlType): Format => formatOf({ label: '', type: other, nullable }, peer, textSize);
  const sized = (fixed: WireName, orNull: WireName): Format => {
    const plain = format(fixed, userType);
    return nullable ? format(orNull, userType, plain.size) : plain;
  };
  const whole = (precision: number): Format => instead({ base: 'numeric', precision, scale: 0 });
  const unsigned = (fixed: WireName, digits: number): Format =>
    capabilities.has('unsigned') ? sized(fixed, 'nullableUnsigned') : whole(digits);
  const { base } = type;

  switch (base) {
    case 'bit':
    case 'tinyint':
    case 'smallint':
    case 'int':
      return sized(base, 'nullableInteger');
    case 'bigint':
      return capabilities.has('bigint') ? sized(base, 'nullableInteger') : whole(19);
    case 'unsigned smallint':
      return unsigned('unsignedSmallint', 5);
    case 'unsigned int':
      return unsigned('unsignedInt', 10);
    case 'unsigned bigint':
      return unsigned('unsignedBigint', 20);
    case 'real':
    case 'float':
      return sized(base, 'nullableFloat');
    case 'smallmoney':
    case 'money':
      return sized(base, 'nullableMoney');
    case 'numeric': {
      const { precision = 38, scale = 0 } = type;
      const size = 1 + Math.ceil((precision * Math.log2(10)) / 8);
      return { ...format(type.declaredAs === 'decimal' ? 'decimal' : 'numeric', userType, size), precision, scale };
    }
    case 'smalldatetime':
    case 'datetime':
      return sized(base, 'nullableDatetime');
    case 'date':
      return capabilities.has(base) ? sized(base, 'nullableDate') : instead({ base: 'datetime' });
    case 'time':
      return capabilities.has(base) ? sized(base, 'nullableTime') : instead({ base: 'datetime' });
    case 'bigdatetime':
    case 'bigtime':
      if (capabilities.has('microseconds')) return format(base, userType, 8);
      return instead({ base: base === 'bigtime' ? 'time' : 'datetime' });
    case 'char':
    case 'varchar': {
      const { length, wide, inBytes } = type;
      if (wide) {
        // FreeTDS reads UTF-16 without asking for it, but cannot copy it in. So it gets that only where its own set could lose text.
        const isWanted = capabilities.has('unichar') || (charset !== UTF8 && capabilities.has('unaskedUnichar'));
        if (!isWanted || !capabilities.has('longBinary')) return instead({ base, length });
        const size = length === undefined ? LONGEST_BYTES : length * 2;
        return { ...format('longBinary', userTypeOf(`uni${base}`) ?? 0, size), encoding: 'unicode' };
      }
      const width = inBytes ? 1 : charset.bytesPerCharacter;
      const size = length === undefined ? LONGEST_BYTES : Math.max(length, 1) * width;
      if (size > SHORT_BYTES)
        return capabilities.has('longCharacters') ? format('longChar', userType, size) : instead({ base: 'text' });
      // A client pads a `char` to its size in bytes, which would be too many blanks where that has been widened.
      return format(nullable || width > 1 ? 'varchar' : base, userType, size);
    }
    case 'text':
      if (!type.wide) return format(base, userType, textSize);
      return capabilities.has('unitext') ? format('unitext', userType, textSize) : instead({ base });
    case 'binary':
    case 'varbinary': {
      const size = Math.max(type.length ?? LONGEST_BYTES, 1);
      if (size <= SHORT_BYTES) return format(nullable ? 'varbinary' : base, userType, size);
      return capabilities.has('longBinary') ? format('longBinary', userType, size) : instead({ base: 'image' });
    }
    case 'timestamp':
      return format('varbinary', userType, 8);
    case 'image':
      return format(base, userType, textSize);
    case 'datetimeoffset':
    case 'uniqueidentifier':
      return instead({ base: 'varchar', length: 36, inBytes: true });
    case 'null':
    case 'unknown':
      return instead({ base: 'varchar' });
  }
}

/** `table` is told with a `text` or `image` column, so that the client can write through its pointer. */
export function writeFormat(out: ByteWriter, format: Format, peer: Peer, table = ''): void {
  const { code, encoding, framing, size, userType, precision = 0, scale = 0 } = format;
  out.int32(userType).uint8(code);
  if (framing !== 'fixed') out.uint(size, framing === 'short' ? 1 : 4);
  if (framing === 'text') peer.writeText(out, table, 2);
  if (encoding === 'numeric') out.uint8(precision).uint8(scale);
  if (encoding === 'bigdatetime' || encoding === 'bigtime') out.uint8(MICROSECOND_DIGITS);
}

export function readFormat(reader: ByteReader): Format {
  const userType = reader.int32();
  const type = BY_CODE.get(reader.uint8());
  if (!type) throw new ProtocolError('A parameter has a type that the gateway does not know.');
  const [code, , framing, fixedSize] = type;
  let [, encoding] = type;
  const size = fixedSize ?? (framing === 'chunks' ? TEXT_BYTES : reader.uint(framing === 'short' ? 1 : 4));
  if (framing === 'chunks') {
    const held = BLOB_ENCODINGS[reader.uint8()];
    if (!held) throw new ProtocolError('Java objects and locators are not served.');
    encoding = held;
  }
  if (framing === 'text' || framing === 'chunks') reader.skip(reader.uint16());
  if (encoding === 'binary' && UNICODE_USER_TYPES.includes(userType)) encoding = 'unicode';
  if (encoding === 'bigdatetime' || encoding === 'bigtime') reader.skip(1);
  if (encoding !== 'numeric') return { code, encoding, framing, size, userType };
  const [precision, scale] = [reader.uint8(), reader.uint8()];
  if (scale > precision || precision > MAX_PRECISION)
    throw new ProtocolError('A numeric has no such precision and scale.');
  return { code, encoding, framing, size, userType, precision, scale };
}

const BY_SIZE: Partial<Record<Encoding, Readonly<Record<number, BaseType>>>> = {
  integer: { 1: 'tinyint', 2: 'smallint', 4: 'int', 8: 'bigint' },
  unsigned: { 1: 'tinyint', 2: 'unsigned smallint', 4: 'unsigned int', 8: 'unsigned bigint' },
  float: { 4: 'real', 8: 'float' },
  money: { 4: 'smallmoney', 8: 'money' },
  datetime: { 4: 'smalldatetime', 8: 'datetime' },
};

/** The type of a parameter whose value has `bytes` bytes. Clients declare careless sizes, so the value's own decides. */
export function typeOf({ encoding, framing, size, precision, scale }: Format, bytes: number): SqlType {
  // Few lengths, so that the values of one statement share its conversion.
  const length = [SHORT_BYTES, LONGEST_BYTES].find((most) => bytes <= most && (size <= most || most === LONGEST_BYTES));
  const isLarge = framing === 'text' || framing === 'chunks' || length === undefined;
  switch (encoding) {
    case 'integer':
    case 'unsigned':
    case 'float':
    case 'money':
    case 'datetime':
      return { base: BY_SIZE[encoding]?.[bytes || size] ?? BY_SIZE[encoding]?.[8] ?? 'unknown' };
    case 'numeric':
      return { base: encoding, precision: Math.min(precision || 38, 38), scale };
    case 'characters':
      return isLarge ? { base: 'text' } : { base: 'varchar', length };
    case 'unicode':
      return isLarge
        ? { base: 'text', wide: true, declaredAs: 'unitext' }
        : { base: 'varchar', length, wide: true, declaredAs: 'univarchar' };
    case 'binary':
      return isLarge ? { base: 'image' } : { base: 'varbinary', length };
    case 'bit':
    case 'date':
    case 'time':
    case 'bigdatetime':
    case 'bigtime':
      return { base: encoding };
  }
}

export const longBinaryFormat = (size: number): Format => format('longBinary', 0, size);

/** FreeTDS takes a long `varchar` for a `char`, and pads it. */
const STORED_FIXED: readonly number[] = [
  WIRE_TYPES.char,
  WIRE_TYPES.longChar,
  WIRE_TYPES.binary,
  WIRE_TYPES.numeric,
  WIRE_TYPES.decimal,
].map(([code]) => code);

/** Whether a bulk copy puts it among the varying columns even where it allows no null. */
export const isVarying = ({ code, framing }: Format): boolean => framing !== 'fixed' && !STORED_FIXED.includes(code);
