import { isAscii, isUtf8 } from 'node:buffer';
import type Iconv from 'iconv-lite';
import { StartError } from '../errors';
import { lineOf, type Report } from './model';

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

const MARKS: readonly (readonly [encoding: string, mark: Buffer])[] = [
  ['utf32le', Buffer.from([0xff, 0xfe, 0, 0])],
  ['utf32be', Buffer.from([0, 0, 0xfe, 0xff])],
  ['utf8', Buffer.from([0xef, 0xbb, 0xbf])],
  ['utf16le', Buffer.from([0xff, 0xfe])],
  ['utf16be', Buffer.from([0xfe, 0xff])],
];

const SAMPLE_BYTES = 8192;
const NEWLINE = 0x0a;
const REPLACEMENT = '\uFFFD';

/** Most input is UTF-8, and needn't wait for the tables of every other encoding to load. */
function iconv(): typeof Iconv {
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  return require('iconv-lite') as typeof Iconv;
}

export function checkEncoding(name: string | undefined): void {
  if (name === undefined || iconv().encodingExists(iconvName(name))) return;
  throw new StartError(`Unknown encoding ${name}. Try utf8, utf16le, iso_1, cp1252, cp850, cp437 or roman8`);
}

function plainName(name: string): string {
  return name.toLowerCase().replaceAll(/[^a-z0-9]/g, '');
}

function iconvName(name: string): string {
  return ALIASES.get(plainName(name)) ?? name;
}

/** Gives text whose lines end in LF, or undefined for a binary file. */
export function decode(bytes: Buffer, chosen: string | undefined, report: Report): string | undefined {
  const evident = evidentEncoding(bytes);
  const encoding = evident ?? chosen;
  const text = normalize(encoding === undefined ? guess(bytes) : decodeAs(bytes, encoding));
  if (isBinary(text)) return undefined;

  if (encoding === undefined && !isUtf8(bytes)) {
    reportGuess(text, report);
  } else if (encoding !== undefined && text.includes(REPLACEMENT)) {
    report('encoding-doubtful', lineOf(text, text.indexOf(REPLACEMENT)), `This line is not valid ${encoding}`);
  } else if (evident === undefined && chosen !== undefined && plainName(chosen) !== 'utf8') {
    const message = `The file is valid UTF-8, but is read as ${chosen}`;
    if (!isAscii(bytes) && isUtf8(bytes)) report('encoding-doubtful', lineOf(text, firstAccent(text)), message);
  }
  return text;
}

/** Drops a byte-order mark, and the Ctrl-Z or NULs that old systems end a file with. */
export function normalize(text: string): string {
  let end = text.length;
  while (end > 0 && '\x1a\0\r\n'.includes(text.charAt(end - 1))) end--;
  const tail = text.slice(end);
  const trimmed =
    tail.includes('\x1a') || tail.includes('\0') ? text.slice(0, end) + tail.split(/[^\r\n]/, 1).join('') : text;
  const unmarked = trimmed.startsWith('\uFEFF') ? trimmed.slice(1) : trimmed;
  return unmarked.includes('\r') ? unmarked.replaceAll('\r\n', '\n').replaceAll('\r', '\n') : unmarked;
}

/** The encoding that a file's first bytes show beyond doubt. */
export function evidentEncoding(bytes: Buffer): string | undefined {
  return MARKS.find(([, mark]) => bytes.subarray(0, mark.length).equals(mark))?.[0] ?? wideEncoding(bytes);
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

function decodeAs(bytes: Buffer, encoding: string): string {
  const decoder = decoderOf(encoding);
  return decoder.write(bytes) + (decoder.end() ?? '');
}

/** UTF-16 with no mark: in a script, which is mostly ASCII, every other byte is zero. */
function wideEncoding(bytes: Buffer): string | undefined {
  const pairs = Math.min(bytes.length, SAMPLE_BYTES) >> 1;
  let [little, big] = [0, 0];
  for (let pair = 0; pair < pairs; pair++) {
    const [first, second] = [bytes[2 * pair], bytes[2 * pair + 1]];
    if (first !== 0 && second === 0) little++;
    else if (first === 0 && second !== 0) big++;
  }
  if (little > pairs / 3 && big * 10 < little) return 'utf16le';
  return big > pairs / 3 && little * 10 < big ? 'utf16be' : undefined;
}

/** Line by line, since a script that many people have edited may be in both UTF-8 and cp1252. */
function guess(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString('utf8');
  const pieces: string[] = [];
  let validFrom = 0;
  for (let start = 0, end = 0; start < bytes.length; start = end) {
    end = bytes.indexOf(NEWLINE, start) + 1 || bytes.length;
    const line = bytes.subarray(start, end);
    if (isUtf8(line)) continue;
    pieces.push(bytes.toString('utf8', validFrom, start), iconv().decode(line, 'cp1252'));
    validFrom = end;
  }
  return pieces.join('') + bytes.toString('utf8', validFrom);
}

function firstAccent(text: string): number {
  return text.search(/[\u0080-\uFFFF]/);
}

/** What cp850's letters become in cp1252: `café` reads `caf‚`. */
const MISREAD_LETTER = /\uFFFD|[a-z][\u201A\u0192\u201E\u2020\u2021\u02C6\u2030\u2039]/;

function reportGuess(text: string, report: Report): void {
  const misread = text.search(MISREAD_LETTER);
  if (misread === -1) {
    report(
      'encoding-guessed',
      lineOf(text, firstAccent(text)),
      'The file is not UTF-8, so its encoding is guessed to be cp1252 (Latin-1)',
    );
  } else {
    report(
      'encoding-doubtful',
      lineOf(text, misread),
      'The encoding is guessed to be cp1252 (Latin-1), but this line looks like another, such as cp850',
    );
  }
}

function isBinary(text: string): boolean {
  const length = Math.min(text.length, SAMPLE_BYTES);
  let controls = 0;
  for (let at = 0; at < length; at++) {
    const code = text.charCodeAt(at);
    if (code < 9 || (code > 13 && code < 32)) controls++;
  }
  return controls > 2 && controls > length / 50;
}
