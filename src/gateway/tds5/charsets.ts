import iconv from 'iconv-lite';
import { isAscii, isUtf8 } from 'node:buffer';
import { characterSetNamed, type CharacterSetKind } from '../../dialect/character-sets';
import { iconvName, plainName } from '../../input/encodings';
import { Refusal } from '../wire/messages';
import { ErrorNumber } from './error-numbers';

/** The character set that a client reads and writes. */
export interface Charset {
  /** Sybase's name. */
  readonly name: string;
  readonly bytesPerCharacter: number;
  /** Undefined for bytes that are no text in it. */
  decode(bytes: Buffer): string | undefined;
  /** A character that it lacks becomes `?`. */
  encode(text: string): Buffer;
}

const REPLACEMENT = '\uFFFD';
const WIDTHS: Readonly<Record<CharacterSetKind, number>> = { utf8: 4, western: 1, 'single-byte': 1, 'multi-byte': 4 };

export const UTF8: Charset = {
  name: 'utf8',
  bytesPerCharacter: WIDTHS.utf8,
  decode: (bytes) => (isUtf8(bytes) ? bytes.toString() : undefined),
  encode: (text) => Buffer.from(text),
};

/** Latin-1 is read as cp1252, as it is in files. The five bytes which that lacks stay themselves, so any bytes come back as they went. */
function western(name: string): Charset {
  const controls = Array.from({ length: 32 }, (_, at) => String.fromCharCode(0x80 + at));
  const letters = controls.map((control) =>
    iconv.decode(Buffer.from(control, 'latin1'), 'cp1252').replace(REPLACEMENT, control),
  );
  const swap = (from: readonly string[], to: readonly string[]) => (character: string) =>
    to[from.indexOf(character)] ?? '?';
  return {
    name,
    bytesPerCharacter: 1,
    decode: (bytes) => bytes.toString('latin1').replace(/[\x80-\x9f]/g, swap(controls, letters)),
    encode: (text) => Buffer.from(text.replace(/[\u{100}-\u{10ffff}]/gu, swap(letters, controls)), 'latin1'),
  };
}

export function charsetNamed(name: string): Charset | undefined {
  const kind = characterSetNamed(name)?.kind;
  if (kind === 'utf8') return UTF8;
  if (kind === 'western') return western(/1252/.test(name) ? 'cp1252' : 'iso_1');
  const encoding = iconvName(name);
  if (!kind || !iconv.encodingExists(encoding)) return undefined;
  // roman9 is roman8 with the euro in place of the currency sign.
  const currency = plainName(name) === 'roman9' ? '€' : '¤';
  return {
    name: name.toLowerCase(),
    bytesPerCharacter: WIDTHS[kind],
    decode(bytes) {
      const text = iconv.decode(bytes, encoding).replaceAll('¤', currency);
      return text.includes(REPLACEMENT) ? undefined : text;
    },
    encode: (text) => iconv.encode(text.replaceAll(currency, '¤'), encoding),
  };
}

export function decoded(bytes: Buffer, charset: Charset): string {
  const text = isAscii(bytes) ? bytes.toString('latin1') : charset.decode(bytes);
  if (text !== undefined) return text;
  throw new Refusal(
    ErrorNumber.unreadableText,
    `The client sent bytes that are not ${charset.name}. Name its character set when it logs in.`,
  );
}

/** At most `size` bytes, ending on a whole character. */
export function cut(bytes: Buffer, size: number, charset: Charset): Buffer {
  if (bytes.length <= size) return bytes;
  let end = size;
  while (end > size - charset.bytesPerCharacter && charset.decode(bytes.subarray(0, end)) === undefined) end--;
  return bytes.subarray(0, end);
}
