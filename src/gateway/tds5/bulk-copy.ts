import { INT, varchar } from '../../dialect/types';
import type { ClientSession, TableColumn, Value } from '../backend/model';
import { ByteReader, ShortMessage } from '../wire/byte-reader';
import { ByteWriter } from '../wire/byte-writer';
import type { Message } from '../wire/channel';
import { Refusal } from '../wire/messages';
import { ProtocolError } from '../wire/protocol-error';
import { layoutOf, readRawRow, valuesOf, type Layout, type RawRow, type Slot } from './bulk-rows';
import { ErrorNumber } from './error-numbers';
import { formatOf } from './formats';
import type { Peer } from './peer';
import type { Reply } from './reply';
import { POINTER_BYTES, valueOf } from './values';

const NAME = String.raw`(?:\[[^\]]*\]|"[^"]*"|[^\s["])+`;
const INSERT_BULK = new RegExp(String.raw`^\s*insert\s+bulk\s+(${NAME})(\s+with\s[^]*)?\s*$`, 'i');
const WRITETEXT_BULK = new RegExp(String.raw`^\s*writetext\s+bulk\s+(${NAME})\s+0x([\da-f]+)\b`, 'i');
/** How much is gathered before its rows are passed on. */
const GATHERED_BYTES = 64 * 1024;
const Status = { nullable: 0x08, identity: 0x80 } as const;

/** Takes the bulk message that a statement has announced. */
export type BulkReceiver = (message: Message, reply: Reply) => Promise<void>;

export function announcesBulk(text: string): boolean {
  return INSERT_BULK.test(text) || WRITETEXT_BULK.test(text);
}

/** Answers `insert bulk` or `writetext bulk`. */
export async function expectBulk(
  text: string,
  session: ClientSession,
  reply: Reply,
  maxRowBytes: number,
): Promise<BulkReceiver> {
  const [, table, options = ''] = INSERT_BULK.exec(text) ?? [];
  if (table === undefined) return expectText(text, session, reply.peer);
  const layout = layoutOf(await columnsOf(table, session), reply.peer);
  if (!/\bnodescribe\b/i.test(options)) describe(layout, reply);
  // The client has to send something for the columns that the server fills.
  const wanted = layout.slots.filter(({ column }) => !column.computed && !column.generated);
  const columns = wanted.map(({ column }) => column.label);

  return (message, { peer, sink }) => {
    async function* rows(): AsyncGenerator<Value[][]> {
      for await (const raw of rawRows(message, peer, maxRowBytes))
        yield raw.map((row) => valuesOf(row, layout, wanted, peer));
    }
    return session.execute({ kind: 'bulk-insert', table, columns, rows: rows() }, sink);
  };
}

async function columnsOf(table: string, session: ClientSession): Promise<readonly TableColumn[]> {
  const columns = await session.columnsOf(table);
  if (!columns) throw new Refusal(ErrorNumber.noSuchObject, `${table} not found.`);
  return columns;
}

async function* rawRows(message: Message, peer: Peer, maxRowBytes: number): AsyncGenerator<RawRow[]> {
  const gathered = new ByteWriter();
  let used = 0;
  const wholeRows = (hasEnded: boolean): RawRow[] => {
    const reader = new ByteReader(gathered.written, peer.order);
    const rows: RawRow[] = [];
    try {
      for (used = 0; reader.remaining > 0; used = reader.position) rows.push(readRawRow(reader, hasEnded));
    } catch (error) {
      if (!(error instanceof ShortMessage)) throw error;
    }
    return rows;
  };
  for await (const chunk of message.chunks()) {
    if (gathered.bytes(chunk).length < Math.min(GATHERED_BYTES, maxRowBytes)) continue;
    const rows = wholeRows(false);
    if (rows.length > 0) {
      yield rows;
      gathered.drop(used);
    }
    if (gathered.length > maxRowBytes)
      throw new ProtocolError(`A row is longer than the limit of ${maxRowBytes} bytes.`);
  }
  const rows = wholeRows(true);
  if (used < gathered.length) throw new ProtocolError('The bulk copy ends in the middle of a row.');
  yield rows;
}

/** Tells the client how to lay out its rows. No column has a default here, since the gateway applies those. */
function describe({ slots, fixedBytes }: Layout, reply: Reply): void {
  const varyingBytes = slots.reduce((sum, slot) => (slot.offset < 0 ? sum + storedSize(slot) + 1 : sum), 0);
  const facts = slots.map((slot, at) => {
    const { column, format, offset, bit = 0 } = slot;
    return {
      minlen: fixedBytes,
      maxlen: fixedBytes + varyingBytes + 4 + Math.ceil((fixedBytes + varyingBytes) / 256),
      colcnt: slots.length,
      colid: at + 1,
      type: format.code,
      length: storedSize(slot),
      status: bit | (column.nullable ? Status.nullable : 0) | (column.identity ? Status.identity : 0),
      offset,
      dflt: 0,
      prec: format.precision ?? 0,
      scale: format.scale ?? 0,
      name: column.label,
    };
  });
  const columns = Object.keys(facts[0] ?? {}).map((label) => ({
    label,
    type: label === 'name' ? varchar(255) : INT,
    nullable: false,
  }));
  reply.write({ kind: 'columns', columns, orderBy: [], computes: [] });
  reply.write({ kind: 'rows', rows: facts.map((fact) => Object.values(fact).map(String)) });
}

const storedSize = ({ format }: Slot): number => (format.framing === 'text' ? POINTER_BYTES : format.size);

async function expectText(text: string, session: ClientSession, peer: Peer): Promise<BulkReceiver> {
  const [, name = '', pointer = ''] = WRITETEXT_BULK.exec(text) ?? [];
  const dot = name.lastIndexOf('.');
  const label = name
    .slice(dot + 1)
    .replace(/^[["]|[\]"]$/g, '')
    .toLowerCase();
  const column = (await columnsOf(name.slice(0, dot), session)).find((each) => each.label.toLowerCase() === label);
  if (!column) throw new Refusal(ErrorNumber.noSuchColumn, `Invalid column name '${label}'.`);
  return async (message, reply) => {
    const reader = new ByteReader(await message.body(), peer.order);
    const value = valueOf(reader.bytes(reader.uint32()), formatOf(column, peer), peer);
    await session.execute({ kind: 'write-text', column: name, pointer: `\\x${pointer}`, value }, reply.sink);
  };
}
