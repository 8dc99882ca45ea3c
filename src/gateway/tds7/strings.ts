import type { ByteReader } from '../wire/byte-reader';
import type { ByteWriter } from '../wire/byte-writer';

/** A name or message: a count of UTF-16 units in `size` bytes, and then the units. */
export function readString(reader: ByteReader, size: 1 | 2): string {
  return reader.text(reader.uint(size) * 2, 'utf16le');
}

/** Cuts what the count cannot hold. */
export function writeString(out: ByteWriter, text: string, size: 1 | 2): void {
  const kept = text.slice(0, 256 ** size - 1);
  out.uint(kept.length, size).text(kept, 'utf16le');
}

export const bracketed = (name: string): string => `[${name.replaceAll(']', ']]')}]`;
