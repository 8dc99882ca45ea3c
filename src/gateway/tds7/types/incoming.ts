import type { BaseType, SqlType } from '../../../dialect/types';
import type { Value } from '../../backend/model';
import { binaryValue } from '../../wire/binary';
import { ByteReader, ShortMessage } from '../../wire/byte-reader';
import { readDatetime } from '../../wire/dates';
import { magnitudeOf, readMoney, realText, unscaled } from '../../wire/numbers';
import { ProtocolError } from '../../wire/protocol-error';
import { readString } from '../strings';
import { MAX_SHORT_BYTES, NO_LENGTH, NULL_CHUNKS, TypeCode } from './codes';
import { COLLATION_BYTES, decode, encodingOf } from './collation';
import { type DateCode, MAX_SCALE, readDate } from './dates';
import { GUID_BYTES, guidText } from './guids';
import type { Peer } from './peer';

/** A type as the client described it. */
export interface IncomingType {
  readonly type: SqlType;
  /** `text`, `ntext` or `image`, whose values follow a text pointer in a bulk load. */
  readonly isText?: boolean;
  read(reader: ByteReader): Value;
}

/** Reads a value that is not null, from a reader that holds just that value. */
type Content = (reader: ByteReader) => string;

const MAX_PRECISION = 38;

function finite(number: number): number {
  if (!Number.isFinite(number)) throw new ProtocolError('A float is not a finite number.');
  return number;
}

/** The types of one size, each with its own code and the code of its nullable form. */
const FIXED: readonly (readonly [code: number, nullable: number, size: number, BaseType, Content])[] = [
  [TypeCode.bit, TypeCode.bitN, 1, 'bit', (reader) => (reader.uint8() === 0 ? '0' : '1')],
  [TypeCode.tinyint, TypeCode.intN, 1, 'tinyint', (reader) => String(reader.uint8())],
  [TypeCode.smallint, TypeCode.intN, 2, 'smallint', (reader) => String(reader.int16())],
  [TypeCode.int, TypeCode.intN, 4, 'int', (reader) => String(reader.int32())],
  [TypeCode.bigint, TypeCode.intN, 8, 'bigint', (reader) => String(reader.int64())],
  [TypeCode.real, TypeCode.floatN, 4, 'real', (reader) => realText(finite(reader.float32()))],
  [TypeCode.float, TypeCode.floatN, 8, 'float', (reader) => String(finite(reader.float64()))],
  [TypeCode.smallmoney, TypeCode.moneyN, 4, 'smallmoney', (reader) => readMoney(reader, 4)],
  [TypeCode.money, TypeCode.moneyN, 8, 'money', (reader) => readMoney(reader, 8)],
  [TypeCode.smalldatetime, TypeCode.datetimeN, 4, 'smalldatetime', (reader) => readDatetime(reader, 4)],
  [TypeCode.datetime, TypeCode.datetimeN, 8, 'datetime', (reader) => readDatetime(reader, 8)],
];

const DATES: Readonly<Record<DateCode, SqlType>> = {
  [TypeCode.date]: { base: 'date' },
  [TypeCode.time]: { base: 'bigtime', declaredAs: 'time' },
  [TypeCode.datetime2]: { base: 'bigdatetime', declaredAs: 'datetime2' },
  [TypeCode.datetimeoffset]: { base: 'datetimeoffset' },
};

const STRINGS = {
  [TypeCode.char]: { base: 'char' },
  [TypeCode.varchar]: { base: 'varchar' },
  [TypeCode.text]: { base: 'text' },
  [TypeCode.nchar]: { base: 'char', declaredAs: 'nchar', wide: true },
  [TypeCode.nvarchar]: { base: 'varchar', declaredAs: 'nvarchar', wide: true },
  [TypeCode.ntext]: { base: 'text', declaredAs: 'ntext', wide: true },
  [TypeCode.binary]: { base: 'binary' },
  [TypeCode.varbinary]: { base: 'varbinary' },
  [TypeCode.image]: { base: 'image' },
} satisfies Record<number, SqlType>;

type StringCode = keyof typeof STRINGS;

const isDate = (code: number): code is DateCode => code in DATES;
const isString = (code: number): code is StringCode => code in STRINGS;
const isNumeric = (code: number): boolean => code === TypeCode.numericN || code === TypeCode.decimalN;

const readGuid: Content = (reader) => guidText(reader.bytes(GUID_BYTES));
const readBinary: Content = (reader) => binaryValue(reader.rest());

/** Reads a type's description: its code, and whatever that type has of length, precision, scale and collation. */
export function readType(reader: ByteReader, peer: Peer): IncomingType {
  const code = reader.uint8();
  const fixed = FIXED.find(([own]) => own === code);
  if (fixed) return { type: { base: fixed[3] }, read: fixed[4] };
  if (isDate(code)) return short(...dateType(code, reader));
  if (isString(code)) return stringType(code, reader, peer);
  switch (code) {
    case TypeCode.null:
      return { type: { base: 'int' }, read: () => null };
    case TypeCode.guid:
      reader.skip(1);
      return short({ base: 'uniqueidentifier' }, readGuid);
    case TypeCode.numericN:
    case TypeCode.decimalN:
      reader.skip(1);
      return short(...numericType(code, reader));
    case TypeCode.xml:
      if (reader.uint8() !== 0) skipNames(reader, [1, 1, 2]);
      return { type: { base: 'text', declaredAs: 'xml', wide: true }, read: (from) => chunked(from, readXml) };
    case TypeCode.udt:
      skipNames(reader, [1, 1, 1]);
      return { type: { base: 'varbinary' }, read: (from) => chunked(from, readBinary) };
    case TypeCode.variant:
      reader.skip(4);
      return { type: { base: 'varchar', declaredAs: 'sql_variant' }, read: (from) => readVariant(from, peer).value };
    default: {
      const size = reader.uint8();
      const nullable = FIXED.find(([, own, ownSize]) => own === code && ownSize === size);
      if (!nullable) throw new ProtocolError(`Type 0x${code.toString(16)} of ${size} bytes is not known.`);
      return short({ base: nullable[3] }, nullable[4]);
    }
  }
}

/** A `sql_variant` says its type in each value. */
export function readVariant(outer: ByteReader, peer: Peer): { readonly type: SqlType; readonly value: Value } {
  const reader = outer.part(outer.uint32());
  if (reader.remaining === 0) return { type: { base: 'int' }, value: null };
  const code = reader.uint8();
  const [type, content] = variantType(code, reader.part(reader.uint8()), peer);
  return { type, value: whole(reader, content) };
}

function variantType(code: number, properties: ByteReader, peer: Peer): [SqlType, Content] {
  const fixed = FIXED.find(([own]) => own === code);
  if (fixed) return [{ base: fixed[3] }, fixed[4]];
  if (code === TypeCode.guid) return [{ base: 'uniqueidentifier' }, readGuid];
  if (isDate(code)) return dateType(code, properties);
  if (isNumeric(code)) return numericType(code, properties);
  if (!isString(code)) throw new ProtocolError(`A sql_variant cannot hold type 0x${code.toString(16)}.`);
  const content = stringContent(STRINGS[code], properties, peer);
  return [withBytes(STRINGS[code], properties.uint16()), content];
}

function dateType(code: DateCode, reader: ByteReader): [SqlType, Content] {
  const scale = code === TypeCode.date ? undefined : reader.uint8();
  if ((scale ?? 0) > MAX_SCALE) throw new ProtocolError(`A time has more than ${MAX_SCALE} digits of a second.`);
  return [{ ...DATES[code], scale }, (from) => readDate(from, code, scale ?? 0)];
}

function numericType(code: number, reader: ByteReader): [SqlType, Content] {
  const [precision, scale] = [reader.uint8(), reader.uint8()];
  if (precision < 1 || precision > MAX_PRECISION || scale > precision) {
    throw new ProtocolError(`numeric(${precision},${scale}) is not a type.`);
  }
  const content: Content = (from) => {
    const sign = from.uint8() === 0 ? -1n : 1n;
    return unscaled(sign * magnitudeOf(Buffer.from(from.rest()).reverse()), scale);
  };
  return [
    { base: 'numeric', precision, scale, declaredAs: code === TypeCode.decimalN ? 'decimal' : undefined },
    content,
  ];
}

function stringType(code: StringCode, reader: ByteReader, peer: Peer): IncomingType {
  const type: SqlType = STRINGS[code];
  const isText = type.base === 'text' || type.base === 'image';
  const bytes = reader.uint(isText ? 4 : 2);
  const content = stringContent(type, reader, peer);
  if (isText) return { type, isText, read: (from) => counted(from, 4, content) };
  if (bytes === NO_LENGTH) return { type, read: (from) => chunked(from, content) };
  return { type: withBytes(type, bytes), read: (from) => counted(from, 2, content) };
}

function withBytes(type: SqlType, bytes: number): SqlType {
  const { base, wide } = type;
  const length = Math.max(1, Math.min(bytes, MAX_SHORT_BYTES) >> (wide ? 1 : 0));
  return wide ? { base, wide, length } : { base, length };
}

/** Reads the collation, if the type has one. */
function stringContent({ base, wide }: SqlType, reader: ByteReader, { collation }: Peer): Content {
  if (base === 'binary' || base === 'varbinary' || base === 'image') return readBinary;
  const own = reader.bytes(COLLATION_BYTES);
  const encoding = wide ? 'utf16le' : encodingOf(own, collation);
  return (from) => decode(from.rest(), encoding);
}

function readXml(reader: ByteReader): string {
  const bytes = reader.rest();
  // A document starts with an ASCII character or a byte-order mark, so its second byte tells UTF-16.
  return bytes.toString(bytes[1] === 0 || bytes[1] === 0xfe ? 'utf16le' : 'utf8').replace(/^\uFEFF/, '');
}

function skipNames(reader: ByteReader, sizes: readonly (1 | 2)[]): void {
  for (const size of sizes) readString(reader, size);
}

/** A value that runs short is wrong for good, unlike a message that is still arriving. */
function whole(reader: ByteReader, content: Content): string {
  try {
    const value = content(reader);
    if (reader.remaining === 0) return value;
  } catch (error) {
    if (!(error instanceof ShortMessage)) throw error;
  }
  throw new ProtocolError('A value’s length does not fit its type.');
}

/** The length takes one byte, and is 0 for null. */
function short(type: SqlType, content: Content): IncomingType {
  return {
    type,
    read(reader) {
      const length = reader.uint8();
      return length === 0 ? null : whole(reader.part(length), content);
    },
  };
}

/** The length takes `size` bytes, and has every bit set for null. */
function counted(reader: ByteReader, size: number, content: Content): Value {
  const length = reader.uint(size);
  return length === 256 ** size - 1 ? null : content(reader.part(length));
}

/** A `(max)` value: a total that need not be known, and then chunks until an empty one. */
function chunked(reader: ByteReader, content: Content): Value {
  if (reader.uint64() === NULL_CHUNKS) return null;
  const chunks: Buffer[] = [];
  for (let length = reader.uint32(); length > 0; length = reader.uint32()) chunks.push(reader.bytes(length));
  return content(new ByteReader(Buffer.concat(chunks)));
}
