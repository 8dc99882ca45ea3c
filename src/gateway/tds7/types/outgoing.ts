import type { SqlType } from '../../../dialect/types';
import { microsoftWidth } from '../../../dialect/types/widths';
import type { Value } from '../../backend/model';
import { bytesOf } from '../../wire/binary';
import type { ByteWriter } from '../../wire/byte-writer';
import { writeDatetime } from '../../wire/dates';
import { magnitudeBytes, scaled, writeMoney } from '../../wire/numbers';
import { Version } from '../versions';
import { MAX_SHORT_BYTES, NO_LENGTH, NULL_CHUNKS, TypeCode } from './codes';
import { decode, encode } from './collation';
import { dateAsText, type DateCode, MAX_SCALE, writeDate } from './dates';
import { GUID_BYTES, guidBytes } from './guids';
import type { Peer } from './peer';

/** How a column's values are sent. */
export interface OutgoingType {
  /** `text`, `ntext` or `image`, whose description is followed by a table's name. */
  readonly isText?: boolean;
  describe(out: ByteWriter): void;
  /** Throws a RangeError for a value that the type cannot hold. */
  write(out: ByteWriter, value: Value): void;
}

export interface Recipient extends Peer {
  /** The most bytes to send of a `(max)`, `text` or `image` value. */
  readonly textSize: number;
  /** Told of a string with a character that the code page lacks, which becomes `?`. */
  onLostCharacter(): void;
}

type Content = (out: ByteWriter, value: string) => unknown;

const MAX_TEXT_BYTES = 0x7fffffff;
const BLANK = 0x20;
const TEXT_POINTER_BYTES = 16;
const TIMESTAMP_BYTES = 8;

export function outgoingType(type: SqlType, nullable: boolean, recipient: Recipient): OutgoingType {
  const size = microsoftWidth(type);
  // SqlClient reads a column that is not nullable as its fixed type, whatever the description says.
  const sized = (fixed: number, varying: number, content: Content): OutgoingType =>
    nullable ? short([varying, size], content) : bare(fixed, content);
  switch (type.base) {
    case 'bit':
      return sized(TypeCode.bit, TypeCode.bitN, (out, value) => out.uint8(Number(value)));
    case 'tinyint':
      return sized(TypeCode.tinyint, TypeCode.intN, (out, value) => out.uint8(Number(value)));
    case 'smallint':
    case 'int':
      return sized(TypeCode[type.base], TypeCode.intN, (out, value) => out.int(Number(value), size));
    case 'bigint':
      return sized(TypeCode.bigint, TypeCode.intN, (out, value) => out.int64(scaled(value, 0)));
    case 'unsigned smallint':
    case 'unsigned int':
    case 'unsigned bigint':
      return numericType({ base: 'numeric', precision: 20, scale: 0 });
    case 'numeric':
      return numericType(type);
    case 'real':
      return sized(TypeCode[type.base], TypeCode.floatN, (out, value) => out.float32(Number(value)));
    case 'float':
      return sized(TypeCode[type.base], TypeCode.floatN, (out, value) => out.float64(Number(value)));
    case 'smallmoney':
    case 'money':
      return sized(TypeCode[type.base], TypeCode.moneyN, (out, value) => writeMoney(out, value, size));
    case 'smalldatetime':
    case 'datetime':
      return sized(TypeCode[type.base], TypeCode.datetimeN, (out, value) => writeDatetime(out, value, size));
    case 'date':
      return dateType(TypeCode.date, 0, recipient);
    case 'time':
    case 'bigtime':
      return dateType(TypeCode.time, type.scale ?? MAX_SCALE, recipient);
    case 'bigdatetime':
      return dateType(TypeCode.datetime2, type.scale ?? MAX_SCALE, recipient);
    case 'datetimeoffset':
      return dateType(TypeCode.datetimeoffset, type.scale ?? MAX_SCALE, recipient);
    case 'uniqueidentifier':
      return short([TypeCode.guid, GUID_BYTES], (out, value) => out.bytes(guidBytes(value)));
    case 'timestamp':
      return binaryType({ base: 'binary', length: TIMESTAMP_BYTES }, recipient);
    case 'binary':
    case 'varbinary':
    case 'image':
      return binaryType(type, recipient);
    case 'char':
    case 'varchar':
    case 'text':
    case 'null':
    case 'unknown':
      return stringType(type, recipient);
  }
}

function bare(code: number, content: Content): OutgoingType {
  return {
    describe: (out) => out.uint8(code),
    write(out, value) {
      if (value === null) throw new RangeError('A column that is not nullable has a null.');
      content(out, value);
    },
  };
}

/** A value's length takes one byte, and is 0 for null. */
function short(description: readonly number[], content: Content): OutgoingType {
  return {
    describe: (out) => out.bytes(description),
    write: (out, value) => (value === null ? out.uint8(0) : out.sized(1, () => content(out, value))),
  };
}

function numericType(type: SqlType): OutgoingType {
  const { precision = 38, scale = 0, declaredAs } = type;
  const size = microsoftWidth(type);
  const code = declaredAs === 'decimal' ? TypeCode.decimalN : TypeCode.numericN;
  return short([code, size, precision, scale], (out, value) => {
    const units = scaled(value, scale);
    out.uint8(units < 0n ? 0 : 1).bytes(magnitudeBytes(units < 0n ? -units : units, size - 1).reverse());
  });
}

function dateType(code: DateCode, scale: number, recipient: Recipient): OutgoingType {
  if (recipient.version >= Version.v73) {
    return short(code === TypeCode.date ? [code] : [code, scale], (out, value) => writeDate(out, value, code, scale));
  }
  const { length } = dateAsText('1900-01-01', code, scale);
  const text = stringType({ base: 'varchar', length, wide: true }, recipient);
  return { ...text, write: (out, value) => text.write(out, value === null ? null : dateAsText(value, code, scale)) };
}

/** What the families of `binary`, `char` and `nchar` differ in. */
interface Family {
  readonly codes: readonly [fixed: number, varying: number, text: number];
  readonly collation: ArrayLike<number>;
  /** The declared length in bytes. */
  readonly size: number | undefined;
  bytes(value: string): Buffer;
  cut(bytes: Buffer, size: number): Buffer;
}

function binaryType(type: SqlType, recipient: Recipient): OutgoingType {
  return bytesType(type, recipient, {
    codes: [TypeCode.binary, TypeCode.varbinary, TypeCode.image],
    collation: [],
    size: type.length,
    bytes: bytesOf,
    cut: (bytes, size) => bytes.subarray(0, size),
  });
}

function stringType(type: SqlType, recipient: Recipient): OutgoingType {
  const { collation, version } = recipient;
  if (type.declaredAs === 'xml' && version >= Version.v72) {
    return {
      describe: (out) => out.uint8(TypeCode.xml).uint8(0),
      write: (out, value) => writeChunked(out, value === null ? null : encode(value, 'utf16le')),
    };
  }
  // Conversion keeps a `collate`'s sort order but not its code page, and Unicode holds them all.
  if (type.wide || type.collation || collation.isStandIn) {
    return bytesType(type, recipient, {
      codes: [TypeCode.nchar, TypeCode.nvarchar, TypeCode.ntext],
      collation: collation.bytes,
      size: type.length && type.length * 2,
      bytes: (value) => encode(value, 'utf16le'),
      cut: (bytes, size) => bytes.subarray(0, size - (size % 2)),
    });
  }
  const { encoding, width } = collation;
  return bytesType(type, recipient, {
    codes: [TypeCode.char, TypeCode.varchar, TypeCode.text],
    collation: collation.bytes,
    size: type.length && type.length * (type.inBytes ? 1 : width),
    bytes(value) {
      const bytes = encode(value, encoding);
      if (bytes.includes('?') && decode(bytes, encoding) !== value) recipient.onLostCharacter();
      // PostgreSQL pads to a number of characters, and SQL Server to one of bytes.
      const isOverPadded = type.base === 'char' && bytes.length > (type.length ?? Infinity);
      return isOverPadded
        ? bytes.subarray(0, Math.max(type.length ?? 0, bytes.findLastIndex((byte) => byte !== BLANK) + 1))
        : bytes;
    },
    cut: (bytes, size) => encode(decode(bytes.subarray(0, size), encoding).replace(/\uFFFD$/, ''), encoding),
  });
}

function bytesType({ base }: SqlType, { version, textSize }: Recipient, family: Family): OutgoingType {
  const { codes, collation, size } = family;
  const [fixed, varying, text] = codes;
  const isText = base === 'text' || base === 'image';
  if (!isText && size !== undefined && size <= MAX_SHORT_BYTES) {
    const code = base === 'char' || base === 'binary' ? fixed : varying;
    return {
      describe: (out) =>
        out
          .uint8(code)
          .uint16(Math.max(size, code === TypeCode.nvarchar ? 2 : 1))
          .bytes(collation),
      write(out, value) {
        if (value === null) return void out.uint16(NO_LENGTH);
        const bytes = family.bytes(value);
        if (bytes.length >= NO_LENGTH) throw new RangeError('A string is longer than its type.');
        out.uint16(bytes.length).bytes(bytes);
      },
    };
  }

  const limited = (value: string): Buffer => {
    const bytes = family.bytes(value);
    // A short string that is long only on the wire is not subject to `set textsize`.
    return size === undefined && bytes.length > textSize ? family.cut(bytes, textSize) : bytes;
  };
  if (!isText && version >= Version.v72) {
    return {
      describe: (out) => out.uint8(varying).uint16(NO_LENGTH).bytes(collation),
      write: (out, value) => writeChunked(out, value === null ? null : limited(value)),
    };
  }
  return {
    isText: true,
    describe: (out) =>
      out
        .uint8(text)
        .uint32(MAX_TEXT_BYTES - (text === TypeCode.ntext ? 1 : 0))
        .bytes(collation),
    write(out, value) {
      if (value === null) return void out.uint8(0);
      const bytes = limited(value);
      out.uint8(TEXT_POINTER_BYTES).fill(0, TEXT_POINTER_BYTES + TIMESTAMP_BYTES);
      out.uint32(bytes.length).bytes(bytes);
    },
  };
}

function writeChunked(out: ByteWriter, bytes: Buffer | null): void {
  if (bytes === null) return void out.uint64(NULL_CHUNKS);
  out.uint64(BigInt(bytes.length));
  if (bytes.length > 0) out.uint32(bytes.length).bytes(bytes);
  out.uint32(0);
}
