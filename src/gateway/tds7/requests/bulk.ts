import { parseName, parseObjectName, parseWord } from '../../../parse/grammar/common/names';
import { skipParenthesized } from '../../../parse/grammar/common/options';
import { parseDataType } from '../../../parse/grammar/common/types';
import { ParseError, type Parser } from '../../../parse/parser';
import type { BulkRequest, Value } from '../../backend/model';
import { ByteReader, ShortMessage } from '../../wire/byte-reader';
import { AbandonedMessage, type Message } from '../../wire/channel';
import { MAX_INFO_SEVERITY, notice, Refusal } from '../../wire/messages';
import { ProtocolError } from '../../wire/protocol-error';
import { readString } from '../strings';
import { Token } from '../tokens';
import { type IncomingType, readType } from '../types/incoming';
import type { Peer } from '../types/peer';
import { Version } from '../versions';
import { type Context, parserOf } from './context';

/** In the status of a message's last packet: the client takes the message back. */
export const IGNORE_MESSAGE = 0x02;
const TIMESTAMP_BYTES = 8;
/** At most: some clients end with the shorter `done` of TDS 7.1, whatever their version. */
const DONE_BYTES = 12;
/** Rows are handed on about this many bytes at a time. */
const CHUNK_BYTES = 64 * 1024;

/** What an `insert bulk` says of the rows in the next message. */
export interface BulkTarget extends Omit<BulkRequest, 'rows'> {
  /** The places of the `xml` columns, whose values come as strings with a byte-order mark. */
  readonly documents: readonly number[];
}

export const isInsertBulk = (text: string): boolean => /^\s*insert\s+bulk\s/i.test(text);

/** Undefined if the rows could not go there. */
export async function announceBulk(text: string, context: Context): Promise<BulkTarget | undefined> {
  const target = parseInsertBulk(parserOf(text, context));
  const stored = await context.session.columnsOf(target.table);
  if (!stored) throw new Refusal(208, `Invalid object name '${target.table}'.`);
  const types = new Map(stored.map(({ label, type }) => [label.toLowerCase(), type]));
  const unknown = target.columns.find((column) => !types.has(column.toLowerCase()));
  const documents = target.columns.flatMap((column, at) =>
    types.get(column.toLowerCase())?.declaredAs === 'xml' ? at : [],
  );
  if (unknown === undefined) return { ...target, documents };
  // SQL Server fails here with no error, and drivers word one of their own.
  context.responder.message(notice(207, `Invalid column name '${unknown}'.`, MAX_INFO_SEVERITY));
  context.responder.done('other', { failed: true });
  return undefined;
}

/** `insert bulk t (a int, b varchar(9) collate c) with (keep_nulls, order (a), rows_per_batch = 10)` */
function parseInsertBulk(p: Parser): Omit<BulkRequest, 'rows'> {
  try {
    p.accept('insert', 'bulk');
    const { start, end } = parseObjectName(p);
    const columns = p.parenthesizedList(parseColumn);
    const options = p.accept('with') ? p.parenthesizedList(parseOption) : [];
    p.accept(';');
    if (!p.atType('end')) p.expected('the end of the batch');
    const [keepNulls, fireTriggers] = [options.includes('keep_nulls'), options.includes('fire_triggers')];
    return { kind: 'bulk-insert', table: p.text.slice(start, end), columns, keepNulls, fireTriggers };
  } catch (error) {
    throw error instanceof ParseError ? new Refusal(102, `Incorrect syntax. ${error.message}.`, 15) : error;
  }
}

/** The rows say their own types. */
function parseColumn(p: Parser): string {
  const name = parseName(p);
  parseDataType(p);
  while (!p.at(',') && !p.at(')')) parseWord(p);
  return name;
}

function parseOption(p: Parser): string {
  const name = parseWord(p);
  if (p.at('(')) skipParenthesized(p);
  else if (p.accept('=')) p.take();
  return name;
}

export function loadBulk(message: Message, target: BulkTarget, context: Context): Promise<void> {
  async function* rows(): AsyncGenerator<Value[][]> {
    for await (const some of readRows(message, target.columns.length, context)) {
      for (const at of target.documents) for (const row of some) row[at] = row[at]?.replace(/^\uFEFF/, '') ?? null;
      yield some;
    }
  }
  return context.session.execute({ ...target, rows: rows() }, context.responder.sink);
}

/** Reads a description of the columns, rows, and perhaps a `done`, as they arrive. */
async function* readRows(message: Message, width: number, context: Context): AsyncGenerator<Value[][]> {
  const { peer, maxMessageBytes } = context;
  let columns: readonly IncomingType[] | undefined;
  let chunks: Buffer[] = [];
  let length = 0;

  const takeWholeRows = (isLast: boolean): Value[][] => {
    const reader = new ByteReader(Buffer.concat(chunks));
    const rows: Value[][] = [];
    let taken = 0;
    try {
      for (; reader.remaining > 0; taken = reader.position) {
        const token = reader.uint8();
        if (token === Token.columns && !columns) columns = readColumns(reader, width, peer);
        else if (token === Token.row && columns) rows.push(columns.map((column) => readValue(reader, column)));
        else if (token === Token.sparseRow && columns) rows.push(readSparseRow(reader, columns));
        else if (token === Token.done && reader.remaining <= DONE_BYTES)
          reader.skip(isLast ? reader.remaining : Infinity);
        else throw new ProtocolError('Bulk data has a token out of place.');
      }
    } catch (error) {
      if (isLast || !(error instanceof ShortMessage)) throw error;
    }
    chunks = [reader.buffer.subarray(taken)];
    length = reader.buffer.length - taken;
    return rows;
  };

  let wanted = CHUNK_BYTES;
  for await (const chunk of message.chunks()) {
    chunks.push(chunk);
    length += chunk.length;
    if (length < wanted || message.lastStatus & IGNORE_MESSAGE) continue;
    yield takeWholeRows(false);
    if (length > maxMessageBytes)
      throw new ProtocolError(`A row is longer than the limit of ${maxMessageBytes} bytes.`);
    // A long row is tried again only when there is twice as much, or reading it would take quadratic time.
    wanted = Math.min(Math.max(CHUNK_BYTES, length * 2), maxMessageBytes + 1);
  }
  if (message.lastStatus & IGNORE_MESSAGE) throw new AbandonedMessage();
  yield takeWholeRows(true);
}

function readColumns(reader: ByteReader, width: number, peer: Peer): IncomingType[] {
  if (reader.uint16() !== width) throw new ProtocolError('Bulk data has other columns than its `insert bulk`.');
  return Array.from({ length: width }, () => {
    // The user type and the flags.
    reader.skip(peer.version >= Version.v72 ? 6 : 4);
    const column = readType(reader, peer);
    if (column.isText) readString(reader, 2);
    readString(reader, 1);
    return column;
  });
}

function readValue(reader: ByteReader, column: IncomingType): Value {
  if (column.isText) {
    const pointerBytes = reader.uint8();
    if (pointerBytes === 0) return null;
    reader.skip(pointerBytes + TIMESTAMP_BYTES);
  }
  return column.read(reader);
}

function readSparseRow(reader: ByteReader, columns: readonly IncomingType[]): Value[] {
  const nulls = reader.bytes(Math.ceil(columns.length / 8));
  return columns.map((column, at) => (nulls.readUInt8(at >> 3) & (1 << (at & 7)) ? null : readValue(reader, column)));
}
