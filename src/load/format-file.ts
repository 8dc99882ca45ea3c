import { readFile } from 'node:fs/promises';
import { decode } from '../input/decode';
import { elementsIn, withoutComments } from '../input/xml';
import { BadRow, countLines, readTerminator } from './bcp';

/** One field of a row, as a format file of Microsoft's bcp describes it. */
interface Field {
  /** Empty where the field has a fixed `length`, in characters. */
  readonly terminator: string;
  readonly length: number;
  readonly isWide: boolean;
  /** The index of the column that it fills, or -1. */
  readonly column: number;
}

export type RowLayout = readonly Field[];

export class BadFormatFile extends Error {}

const NOT_TEXT = 'it describes native data, which cannot be read. Export the table with bcp -c or -w.';
const FIELD_LINE = /^\s*\d+\s+(\w+)\s+(\d+)\s+(\d+)\s+"((?:[^"\\]|\\.)*)"\s+(\d+)\b/;

/** Reads either form. Undefined for Sybase's, whose terminators are given as options. */
export async function readFormatFile(path: string, columnCount: number): Promise<RowLayout | undefined> {
  const text = decode(await readFile(path), undefined, () => undefined) ?? '';
  if (/^\s*\d+\s+SYB/m.test(text)) return undefined;
  const fields = text.trimStart().startsWith('<') ? xmlFields(withoutComments(text)) : plainFields(text);
  const filled = fields.map(({ column }) => column).filter((column) => column !== -1);
  if (filled.length === 0 || fields.every(({ terminator, length }) => terminator === '' && length === 0)) {
    throw new BadFormatFile('it describes no field that fills a column.');
  }
  if (new Set(filled).size < filled.length) throw new BadFormatFile('two of its fields fill one column.');
  if (filled.some((column) => column >= columnCount))
    throw new BadFormatFile(`the table has only ${columnCount} columns.`);
  if (fields.some(({ isWide }) => isWide !== fields[0]?.isWide))
    throw new BadFormatFile('it mixes Unicode fields with others.');
  return fields;
}

function plainFields(text: string): Field[] {
  const [, count, ...lines] = text.split('\n').filter((line) => line.trim() !== '');
  if (Number(count) !== lines.length)
    throw new BadFormatFile('its second line does not give the count of the lines after it.');
  return lines.map((line) => {
    const [, type, prefix, length, terminator = '', column] = FIELD_LINE.exec(line) ?? [];
    if (type === undefined) throw new BadFormatFile(`this line describes no field: ${line.trim()}`);
    if (!/^SQLN?CHAR$/i.test(type) || prefix !== '0') throw new BadFormatFile(NOT_TEXT);
    return fieldOf(type.toUpperCase() === 'SQLNCHAR', terminator, Number(length), Number(column) - 1);
  });
}

/** bcp gives the first COLUMN to the table's first column, whatever its name. */
function xmlFields(text: string): Field[] {
  const sources = elementsIn(text, ['COLUMN']).map(({ attributes }) => attributes.get('SOURCE'));
  return elementsIn(text, ['FIELD']).map(({ attributes }) => {
    const type = attributes.get('xsi:type') ?? '';
    if (!/^N?Char(?:Term|Fixed)$/.test(type)) throw new BadFormatFile(NOT_TEXT);
    const [terminator = '', length = '0'] = [attributes.get('TERMINATOR'), attributes.get('LENGTH')];
    return fieldOf(type.startsWith('N'), terminator, Number(length), sources.indexOf(attributes.get('ID')));
  });
}

/** A Unicode field's terminator and length are given in bytes. */
function fieldOf(isWide: boolean, spelled: string, bytes: number, column: number): Field {
  if (!Number.isInteger(bytes) || bytes < 0) throw new BadFormatFile('the length of a field is no whole number.');
  const text = readTerminator(spelled.replaceAll(/\\./g, (pair) => (pair === '\\"' ? '"' : pair)));
  const terminator = isWide ? text.replaceAll(/([^])\0/g, '$1') : text;
  return { terminator, length: isWide ? bytes >> 1 : bytes, isWide, column };
}

/** Cuts text into rows by a format file, a piece at a time. Each row's values come in the order of the columns. */
export class LayoutReader {
  /** The line of the file on which the next row starts. */
  line = 1;
  readonly hasMixedLineEnds = false;
  private rest = '';

  constructor(
    private readonly layout: RowLayout,
    /** The file's characters may take several bytes each. */
    private readonly isUtf8: boolean,
    private readonly onRow: (values: readonly string[]) => void,
  ) {}

  push(piece: string): void {
    const text = this.rest + piece;
    let start = 0;
    for (let end = this.readRow(text, start); end !== undefined; end = this.readRow(text, start)) {
      this.line += countLines(text, start, end);
      start = end;
    }
    this.rest = text.slice(start);
  }

  /** The last row may lack the line break that ends it. */
  end(): void {
    const isDone = (): boolean => ['', '\x1a'].includes(this.rest.trim());
    if (!isDone()) this.push(/\r?\n$/.exec(this.layout.at(-1)?.terminator ?? '')?.[0] ?? '');
    if (!isDone()) throw this.fault('the file ends inside a row. Check the terminators in its format file.');
  }

  fault(message: string): BadRow {
    return new BadRow(this.line, -1, message);
  }

  /** Gives the offset after the row, if it is whole. */
  private readRow(text: string, start: number): number | undefined {
    const values: string[] = [];
    let at = start;
    for (const { terminator, length, column } of this.layout) {
      const end = terminator === '' ? at + length : text.indexOf(terminator, at);
      if (end === -1 || end > text.length) return undefined;
      const value = text.slice(at, end);
      this.check(value, terminator, column);
      // A field of a fixed length is padded, and NULL is all padding.
      if (column !== -1) values[column] = terminator === '' ? value.trimEnd() : value;
      at = end + terminator.length;
    }
    this.onRow(values);
    return at;
  }

  private check(value: string, terminator: string, column: number): void {
    if (terminator === '' && this.isUtf8 && Buffer.byteLength(value) > value.length) {
      throw new BadRow(
        this.line,
        column,
        'a fixed length counts bytes, and this text is UTF-8. Export it with terminators.',
      );
    }
  }
}
