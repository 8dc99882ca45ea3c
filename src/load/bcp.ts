export interface Terminators {
  readonly field: string;
  readonly row: string;
}

export interface BcpFormat extends Terminators {
  /** Values may hold either terminator wherever bcp itself would read them back. */
  readonly embeddedTerminators: boolean;
}

/** What the reader must know of a table to tell a line break in a value from a short row. */
export interface RowShape {
  readonly width: number;
  holdsText(column: number): boolean;
  /** Whether `value` could be the first field of a row. */
  mayStartRow(value: string): boolean;
}

/** A fault in a data file. `column` is an index. */
export class BadRow extends Error {
  constructor(
    readonly line: number,
    readonly column: number,
    message: string,
  ) {
    super(message);
  }
}

/** Well above the largest `text` value in practice, and below the longest string that Node can hold. */
const LONGEST_ROW = 256 * 1024 * 1024;
const CR = 0x0d;
const END_OF_FILE_MARK = '\x1a';
const EMBEDDED_ADVICE = 'If values hold a terminator, pass --embedded-terminators.';

/** Cuts the text of a `bcp -c` file into rows, a piece at a time. There are no quotes: the first terminator wins. */
export class BcpReader {
  /** The line of the file on which the next row starts. */
  line = 1;
  /** Whether rows were seen to end in LF, and in CRLF, where either ends a row. */
  private readonly lineEnds = { lf: false, crlf: false };
  private rest = '';
  private rowTerminator: string | undefined;

  constructor(
    private readonly format: BcpFormat,
    private readonly shape: RowShape,
    /** Called for each row while `line` is still that row's. It must not keep `fields`. */
    private readonly onRow: (fields: readonly string[]) => void,
  ) {}

  private get takesAnyLineEnd(): boolean {
    return this.format.row === '\n' && !this.format.embeddedTerminators;
  }

  /** If so, a CR that was taken for part of a line end may have been the end of a value. */
  get hasMixedLineEnds(): boolean {
    return this.lineEnds.lf && this.lineEnds.crlf;
  }

  push(piece: string): void {
    const text = this.rest + piece;
    const terminator = (this.rowTerminator ??=
      this.takesAnyLineEnd && text.includes('\n') ? '\n' : findRowTerminator(text, this.format.row));
    // A value of many megabytes is scanned only when a row may have ended.
    const mayEnd = terminator && (this.rest.length < 65536 || (this.rest.slice(-16) + piece).includes(terminator));
    this.rest = mayEnd ? text.slice(this.readRows(text, terminator)) : text;
    if (this.rest.length > LONGEST_ROW) throw this.fault('no row terminator in 256 MB. Check --row-terminator.');
  }

  end(): void {
    const terminator =
      this.rowTerminator ?? (this.rest.includes('\r') ? this.format.row.replace('\n', '\r') : undefined);
    const row = terminator ?? this.format.row;
    let text = this.rest.slice(this.readRows(this.rest, row));
    if (text.endsWith(END_OF_FILE_MARK)) text = text.slice(0, -1);
    if (/^[\r\n]*$/.test(text)) return;
    // The last row may lack its terminator, or the line break that ends it.
    const stem = row.replace(/\r?\n$/, '');
    if (text.endsWith(row)) text = text.slice(0, -row.length);
    else if (stem !== '' && text.endsWith(stem)) text = text.slice(0, -stem.length);
    if (this.lineEnds.crlf && !text.endsWith('\r')) text += '\r';
    if (this.readRows(text + row, row) < text.length + row.length) throw this.wrongWidth(text + row, 0, row);
  }

  /** A fault at the end of what was pushed. */
  fault(message: string): BadRow {
    const column = Math.min(this.rest.split(this.format.field).length, this.shape.width) - 1;
    return new BadRow(this.line + countLines(this.rest, 0, this.rest.length), column, message);
  }

  /** Gives the offset of the first row that is not whole. */
  private readRows(text: string, row: string): number {
    const { field, embeddedTerminators } = this.format;
    const { takesAnyLineEnd } = this;
    const last = this.shape.width - 1;
    const fields = new Array<string>(last + 1);
    const isOneLine = row === '\n' || row === '\r';
    let start = 0;
    let nextField = text.indexOf(field);
    for (;;) {
      let at = start;
      let end = text.indexOf(row, at);
      let broken = false;
      if (nextField !== -1 && nextField < at) nextField = text.indexOf(field, at);
      for (let column = 0; column < last; column++) {
        if (nextField === -1 || end === -1) return start;
        if (end < nextField) {
          this.checkBreak(text, start, text.slice(at, nextField), column, row);
          broken = true;
        }
        fields[column] = text.slice(at, nextField);
        at = nextField + field.length;
        if (end < at) end = text.indexOf(row, at);
        nextField = text.indexOf(field, at);
      }
      if (end === -1) return start;
      const hasSurplus = nextField !== -1 && nextField + field.length <= end;
      if (hasSurplus && !embeddedTerminators) throw this.wrongWidth(text, start, row);
      const isCrlf = takesAnyLineEnd && end > at && text.charCodeAt(end - 1) === CR;
      this.lineEnds[isCrlf ? 'crlf' : 'lf'] = true;
      fields[last] = text.slice(at, isCrlf ? end - 1 : end);
      this.onRow(fields);
      const next = end + row.length;
      this.line += isOneLine && !broken ? 1 : countLines(text, start, next);
      start = next;
    }
  }

  /** A row terminator inside a field is part of the value only where it cannot be the end of a short row. */
  private checkBreak(text: string, start: number, value: string, column: number, row: string): void {
    if (this.format.embeddedTerminators) return;
    const after = value.slice(value.lastIndexOf(row) + row.length);
    if (!this.shape.holdsText(column) || this.shape.mayStartRow(after)) throw this.wrongWidth(text, start, row);
  }

  private wrongWidth(text: string, start: number, row: string): BadRow {
    const fields = text.slice(start, text.indexOf(row, start)).split(this.format.field);
    const [count, { width }] = [fields.length, this.shape];
    const found = `the row has ${count} ${count === 1 ? 'field' : 'fields'}, and the table has ${width}.`;
    const advice =
      count === width + 1 && fields[width]?.trim() === ''
        ? 'If each row ends with a field terminator, make that part of --row-terminator.'
        : `${this.line === 1 ? 'Check --field-terminator and --row-terminator. ' : ''}${EMBEDDED_ADVICE}`;
    return new BadRow(this.line, Math.min(count, width - 1), `${found} ${advice}`);
  }
}

/** bcp on Windows writes `\n` as CRLF. The first row shows which the file has. */
function findRowTerminator(text: string, given: string): string | undefined {
  if (!given.includes('\n') || given.includes('\r')) return given;
  const windows = given.replaceAll('\n', '\r\n');
  const [plainAt, windowsAt] = [text.indexOf(given), text.indexOf(windows)];
  if (windowsAt !== -1 && (plainAt === -1 || windowsAt <= plainAt)) return windows;
  return plainAt === -1 ? undefined : given;
}

export function countLines(text: string, start: number, end: number): number {
  const part = text.slice(start, end);
  let count = 0;
  for (let at = part.indexOf('\n'); at !== -1; at = part.indexOf('\n', at + 1)) count++;
  return count;
}

const ESCAPES: Readonly<Record<string, string>> = { t: '\t', n: '\n', r: '\r', '0': '\0', '\\': '\\' };

/** Reads a terminator as bcp's `-t` and `-r` do, with `\t`, `\n`, `\r`, `\0` and `\\`. */
export function readTerminator(spelled: string): string {
  return spelled.replace(/\\([tnr0\\])/g, (whole, letter: string) => ESCAPES[letter] ?? whole);
}
