import iconv from 'iconv-lite';
import type { CompileOptions } from '../../../options';

export const COLLATION_BYTES = 5;

const IGNORE_CASE = 1 << 20;
const IGNORE_KANA_AND_WIDTH = 3 << 22;
const UTF8 = 1 << 26;
/** UTF-8 came after the version 100 sort orders, and only they have it. */
const VERSION_100 = 2 << 28;
const ENGLISH = 0x409;

/** A collation names a locale, from which the client works out the code page. These are one locale for each. */
const LOCALES: ReadonlyMap<string, number> = new Map([
  ['874', 0x41e],
  ['932', 0x411],
  ['936', 0x804],
  ['949', 0x412],
  ['950', 0x404],
  ['1250', 0x415],
  ['1251', 0x419],
  ['1253', 0x408],
  ['1254', 0x41f],
  ['1255', 0x40d],
  ['1256', 0x401],
  ['1257', 0x427],
  ['1258', 0x42a],
]);

/** The older collations name a sort order instead: one that ignores case, and one that does not. */
const SORT_ORDERS: ReadonlyMap<string, readonly [number, number]> = new Map([
  ['437', [32, 31]],
  ['850', [42, 41]],
  ['1252', [52, 51]],
]);

/** How `char`, `varchar` and `text` values travel on a connection. */
export interface Collation {
  readonly bytes: Buffer;
  readonly encoding: string;
  /** The most bytes that a character takes. */
  readonly width: number;
  /** The source's character set has no collation that this client reads, so its strings are sent as Unicode. */
  readonly isStandIn: boolean;
}

export function serverCollation(
  { characterSet, ignoreCase }: Pick<CompileOptions, 'characterSet' | 'ignoreCase'>,
  readsUtf8: boolean,
): Collation {
  const bytesFor = (locale: number, sortOrder: number): Buffer => {
    const bytes = Buffer.alloc(COLLATION_BYTES, sortOrder);
    bytes.writeUInt32LE(locale | IGNORE_KANA_AND_WIDTH | (ignoreCase ? IGNORE_CASE : 0));
    return bytes;
  };
  const { kind = 'western', name = '' } = characterSet ?? {};
  if (kind === 'utf8' && readsUtf8) {
    return { bytes: bytesFor(ENGLISH | UTF8 | VERSION_100, 0), encoding: 'utf8', width: 4, isStandIn: false };
  }
  const wanted = kind === 'western' ? '1252' : (/^(?:cp|windows)\W?(\d+)$/i.exec(name)?.[1] ?? '');
  const page = LOCALES.has(wanted) || SORT_ORDERS.has(wanted) ? wanted : '1252';
  return {
    bytes: bytesFor(LOCALES.get(page) ?? ENGLISH, SORT_ORDERS.get(page)?.[ignoreCase ? 0 : 1] ?? 0),
    encoding: `cp${page}`,
    width: kind === 'multi-byte' ? 2 : 1,
    isStandIn: page !== wanted,
  };
}

/** The encoding of a value that came with these collation bytes. Clients echo the server's, or send zeros. */
export function encodingOf(bytes: Buffer, server: Collation): string {
  const info = bytes.readUInt32LE();
  if (info & UTF8) return 'utf8';
  const page = [...LOCALES].find(([, locale]) => locale === (info & 0xfffff))?.[0];
  return page === undefined ? server.encoding : `cp${page}`;
}

const ASCII = /^[\0-\x7f]*$/;

export function encode(text: string, encoding: string): Buffer {
  if (encoding === 'utf16le') return Buffer.from(text, encoding);
  return ASCII.test(text) ? Buffer.from(text, 'latin1') : iconv.encode(text, encoding);
}

export function decode(bytes: Buffer, encoding: string): string {
  return encoding === 'utf16le' ? bytes.toString(encoding) : iconv.decode(bytes, encoding, { stripBOM: false });
}
