import type { Value } from '../backend/model';
import { binaryValue, bytesOf } from '../wire/binary';
import { ByteReader } from '../wire/byte-reader';
import type { ByteWriter } from '../wire/byte-writer';
import {
  dateText,
  momentOf,
  momentText,
  readDatetime,
  tickNanoseconds,
  ticksOf,
  timeText,
  writeDatetime,
} from '../wire/dates';
import { magnitudeBytes, magnitudeOf, readMoney, realText, scaled, unscaled, writeMoney } from '../wire/numbers';
import { ProtocolError } from '../wire/protocol-error';
import { cut } from './charsets';
import type { Encoding, Format } from './formats';
import type { Peer } from './peer';

const DAY_MICROSECONDS = 86_400_000_000n;
/** A `bigdatetime` counts from 1 January of the year 0. */
const DAYS_BEFORE_1900 = 693_961;
export const POINTER_BYTES = 16;
const TIMESTAMP_BYTES = 8;
const MORE_CHUNKS = 2 ** 31;
const BLANK = 0x20;

/** Throws if the format cannot hold the value, and leaves part of it written. `pointer` is that of a `text` or `image`. */
export function writeValue(out: ByteWriter, value: Value, format: Format, peer: Peer, pointer: Value = null): void {
  const { encoding, framing, size } = format;
  if (framing === 'text') return writeLarge(out, value, format, peer, pointer);
  const lengthSize = framing === 'long' ? 4 : 1;
  if (value === null) {
    if (framing === 'fixed') throw new RangeError('It is null, and its column does not allow that.');
    out.uint(0, lengthSize);
  } else if (encoding === 'characters' || encoding === 'unicode' || encoding === 'binary') {
    // No length is left for an empty value, so it is one blank or one zero, as Sybase stores it.
    const bytes = stringBytes(
      encoding === 'binary' ? (value === '\\x' ? '\\x00' : value) : value || ' ',
      encoding,
      peer,
    );
    let { length } = bytes;
    while (framing === 'short' && length > size) {
      if (bytes[--length] !== BLANK) throw new RangeError('It is longer than its column.');
    }
    out.uint(length, lengthSize).bytes(bytes.subarray(0, length));
  } else {
    if (framing === 'short') out.uint8(size);
    writeNumber(out, value, encoding, format);
  }
}

function writeLarge(
  out: ByteWriter,
  value: Value,
  { encoding, size: limit }: Format,
  peer: Peer,
  pointer: Value,
): void {
  // A null that has been updated has a pointer, and no bytes.
  if (value === null && !pointer) return void out.uint8(0);
  const whole = value === null ? Buffer.alloc(0) : stringBytes(value || ' ', encoding, peer);
  const bytes =
    encoding === 'characters'
      ? cut(whole, limit, peer.charset)
      : whole.subarray(0, encoding === 'unicode' && limit % 2 === 1 ? limit - 1 : limit);
  const known = pointer ? bytesOf(pointer).subarray(0, POINTER_BYTES) : [];
  out
    .uint8(POINTER_BYTES)
    .bytes(known)
    .fill(0, POINTER_BYTES - known.length + TIMESTAMP_BYTES);
  out.uint32(bytes.length).bytes(bytes);
}

function stringBytes(value: string, encoding: Encoding, peer: Peer): Buffer {
  if (encoding === 'binary') return bytesOf(value);
  if (encoding === 'characters') return peer.encode(value);
  const bytes = Buffer.from(value, 'utf16le');
  return peer.order === 'little' ? bytes : bytes.swap16();
}

type NumberEncoding = Exclude<Encoding, 'characters' | 'unicode' | 'binary'>;

function writeNumber(out: ByteWriter, value: string, encoding: NumberEncoding, { size, scale = 0 }: Format): unknown {
  switch (encoding) {
    case 'bit':
    case 'unsigned':
      return size === 8 ? out.uint64(BigInt(value)) : out.uint(wholeNumber(value), size);
    case 'integer':
      if (size === 1) return out.uint8(wholeNumber(value));
      return size === 8 ? out.int64(BigInt(value)) : out.int(wholeNumber(value), size);
    case 'float':
      return size === 4 ? out.float32(Number(value)) : out.float64(Number(value));
    case 'money':
      return writeMoney(out, value, size);
    case 'numeric': {
      const units = scaled(value, scale);
      return out.uint8(units < 0n ? 1 : 0).bytes(magnitudeBytes(units < 0n ? -units : units, size - 1));
    }
    case 'datetime':
      return writeDatetime(out, value, size);
    case 'date':
      return out.int32(momentOf(value).days);
    case 'time':
      return out.int32(ticksOf(momentOf(value).nanoseconds));
    case 'bigtime':
    case 'bigdatetime': {
      const { days, nanoseconds } = momentOf(value);
      const midnight = encoding === 'bigtime' ? 0n : BigInt(days + DAYS_BEFORE_1900) * DAY_MICROSECONDS;
      return out.uint64(midnight + BigInt(Math.floor(nanoseconds / 1000)));
    }
  }
}

function wholeNumber(value: string): number {
  const number = Number(value);
  if (!Number.isInteger(number)) throw new RangeError('It is not a whole number.');
  return number;
}

/** The bytes of the next value. A null has none. */
export function readBytes(reader: ByteReader, { framing, size }: Format): Buffer {
  switch (framing) {
    case 'fixed':
      return reader.bytes(size);
    case 'short':
      return reader.bytes(reader.uint8());
    case 'long':
      return reader.bytes(reader.uint32());
    case 'text': {
      const pointerBytes = reader.uint8();
      if (pointerBytes === 0) return Buffer.alloc(0);
      reader.skip(pointerBytes + TIMESTAMP_BYTES);
      return reader.bytes(reader.uint32());
    }
    case 'chunks': {
      // How it is serialized, and the name of its class.
      reader.skip(1);
      reader.skip(reader.uint16());
      const chunks: Buffer[] = [];
      for (let length = MORE_CHUNKS; length >= MORE_CHUNKS;) {
        length = reader.uint32();
        if (length % MORE_CHUNKS > 0) chunks.push(reader.bytes(length % MORE_CHUNKS));
      }
      return Buffer.concat(chunks);
    }
  }
}

const SIZES: Partial<Record<Encoding, readonly number[]>> = {
  bit: [1],
  integer: [1, 2, 4, 8],
  unsigned: [1, 2, 4, 8],
  float: [4, 8],
  money: [4, 8],
  datetime: [4, 8],
  date: [4],
  time: [4],
  bigdatetime: [8],
  bigtime: [8],
};

export function valueOf(bytes: Buffer, { encoding, scale = 0 }: Format, peer: Peer): Value {
  const size = bytes.length;
  if (size === 0) return null;
  if (SIZES[encoding]?.includes(size) === false || (encoding === 'unicode' && size % 2 === 1)) {
    throw new ProtocolError(`A value of ${size} bytes does not suit its type.`);
  }
  const reader = new ByteReader(bytes, peer.order);
  switch (encoding) {
    case 'bit':
      return reader.uint8() === 0 ? '0' : '1';
    case 'integer':
      return String(size === 8 ? reader.int64() : size === 1 ? reader.uint8() : reader.int(size));
    case 'unsigned':
      return String(size === 8 ? reader.uint64() : reader.uint(size));
    case 'float': {
      const number = size === 4 ? reader.float32() : reader.float64();
      if (!Number.isFinite(number)) throw new ProtocolError('A float is infinite, or is not a number.');
      return size === 4 ? realText(number) : String(number);
    }
    case 'money':
      return readMoney(reader, size);
    case 'numeric':
      return unscaled((reader.uint8() === 0 ? 1n : -1n) * magnitudeOf(reader.rest()), scale);
    case 'datetime':
      return readDatetime(reader, size);
    case 'date':
      return dateText(reader.int32());
    case 'time':
      return timeText(tickNanoseconds(reader.int32()));
    case 'bigtime':
      return timeText(Number(reader.uint64() % DAY_MICROSECONDS) * 1000);
    case 'bigdatetime': {
      const microseconds = reader.uint64();
      const days = Number(microseconds / DAY_MICROSECONDS) - DAYS_BEFORE_1900;
      return momentText({ days, nanoseconds: Number(microseconds % DAY_MICROSECONDS) * 1000 });
    }
    case 'characters':
      return peer.decode(bytes);
    case 'unicode':
      return (peer.order === 'little' ? bytes : Buffer.from(bytes).swap16()).toString('utf16le');
    case 'binary':
      return binaryValue(bytes);
  }
}
