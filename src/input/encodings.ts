import type Iconv from 'iconv-lite';
import { StartError } from '../errors';

/** Sybase's names, where iconv has others. Bytes 0x80 to 0x9F in a file that is called Latin-1 are really cp1252. */
const ALIASES: ReadonlyMap<string, string> = new Map(
  Object.entries({
    iso1: 'cp1252',
    latin1: 'cp1252',
    iso88591: 'cp1252',
    iso15: 'iso885915',
    ascii8: 'cp1252',
    roman9: 'roman8',
    eucjis: 'eucjp',
    eucgb: 'gb2312',
    eucksc: 'euckr',
    koi8: 'koi8r',
    maccyr: 'maccyrillic',
  }),
);

/** Most input is UTF-8, and needn't wait for the tables of every other encoding to load. */
function iconv(): typeof Iconv {
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  return require('iconv-lite') as typeof Iconv;
}

export function checkEncoding(name: string | undefined): void {
  if (name === undefined || iconv().encodingExists(iconvName(name))) return;
  throw new StartError(`Unknown encoding ${name}. Try utf8, utf16le, iso_1, cp1252, cp850, cp437 or roman8`);
}

export function plainName(name: string): string {
  return name.toLowerCase().replaceAll(/[^a-z0-9]/g, '');
}

export function iconvName(name: string): string {
  return ALIASES.get(plainName(name)) ?? name;
}

export interface Decoder {
  write(bytes: Buffer): string;
  end(): string | undefined;
}

export function decoderOf(encoding: string): Decoder {
  const decoder = iconv().getDecoder(iconvName(encoding));
  if (plainName(encoding) !== 'roman9') return decoder;
  // roman9 is roman8 with the euro in place of the currency sign.
  return { write: (bytes) => decoder.write(bytes).replaceAll('¤', '€'), end: () => decoder.end() };
}
