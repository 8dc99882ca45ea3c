import type { Parameter, TableParameter, Value } from '../../backend/model';
import type { ByteReader } from '../../wire/byte-reader';
import { ProtocolError } from '../../wire/protocol-error';
import { bracketed, readString } from '../strings';
import { NO_LENGTH, TypeCode } from '../types/codes';
import { readType, readVariant } from '../types/incoming';
import type { Peer } from '../types/peer';
import { Version } from '../versions';

/** The procedures that a client may call by number, from 1. */
const NUMBERED = `cursor cursoropen cursorprepare cursorexecute cursorprepexec cursorunprepare cursorfetch cursoroption
  cursorclose executesql prepare execute prepexec prepexecrpc unprepare`.split(/\s+/);

const ParameterFlag = { output: 0x01, default: 0x02 } as const;
const TableToken = { end: 0x00, row: 0x01, uniqueness: 0x10, ordering: 0x11 } as const;
/** No row has a value for this column of a table parameter. */
const DEFAULT_COLUMN = 0x200;
/** SQL Server's limit, and the seven that a procedure which takes SQL may have of its own. */
const MAX_PARAMETERS = 2100 + 7;
/** A null takes one byte in a message, and many times that once read. */
const MAX_TABLE_VALUES = 4_000_000;

export interface Call {
  readonly name: string;
  readonly parameters: readonly Parameter[];
}

/** Reads a request's calls, each only when its turn has come. */
export function* readCalls(reader: ByteReader, peer: Peer): Generator<Call & { readonly isLast: boolean }> {
  const separator = peer.version >= Version.v72 ? 0xff : 0x80;
  do {
    const name = readName(reader);
    // The options ask for a new plan, or to leave out the description of the columns, which every client can read anyway.
    reader.skip(2);
    const parameters: Parameter[] = [];
    while (reader.remaining > 0 && reader.peek() !== separator) {
      if (parameters.length >= MAX_PARAMETERS) throw new ProtocolError('A call has over 2100 parameters.');
      parameters.push(readParameter(reader, peer));
    }
    if (reader.remaining > 0) reader.skip(1);
    yield { name, parameters, isLast: reader.remaining === 0 };
  } while (reader.remaining > 0);
}

function readName(reader: ByteReader): string {
  const length = reader.uint16();
  if (length !== NO_LENGTH) return reader.text(length * 2, 'utf16le');
  const name = NUMBERED[reader.uint16() - 1];
  if (name === undefined) throw new ProtocolError('A call has the number of no procedure.');
  return `sp_${name}`;
}

function readParameter(reader: ByteReader, peer: Peer): Parameter {
  const name = readString(reader, 1) || undefined;
  const flags = reader.uint8();
  const output = (flags & ParameterFlag.output) !== 0;
  if (reader.peek() === TypeCode.table) return { ...readTable(reader, peer), name };
  const isVariant = reader.peek() === TypeCode.variant;
  const described = readType(reader, peer);
  const { type, value } = isVariant
    ? readVariant(reader, peer)
    : { type: described.type, value: described.read(reader) };
  // An output with no value coming in is flagged as a default too, and must still come back.
  return flags & ParameterFlag.default && !output
    ? { kind: 'default', name }
    : { kind: 'scalar', name, type, value, output };
}

function readTable(reader: ByteReader, peer: Peer): TableParameter {
  reader.skip(1);
  const names = [readString(reader, 1), readString(reader, 1), readString(reader, 1)];
  const count = reader.uint16();
  const columns = Array.from({ length: count === NO_LENGTH ? 0 : count }, () => {
    reader.skip(4);
    const isDefault = (reader.uint16() & DEFAULT_COLUMN) !== 0;
    const column = { ...readType(reader, peer), isDefault };
    readString(reader, 1);
    return column;
  });

  let order = columns.map((_, at) => at);
  for (let token = reader.uint8(); token !== TableToken.end; token = reader.uint8()) {
    if (token === TableToken.uniqueness) reader.skip(reader.uint16() * 3);
    else if (token === TableToken.ordering) order = Array.from({ length: reader.uint16() }, () => reader.uint16() - 1);
    else throw new ProtocolError('A table parameter’s description has an unknown token.');
  }
  if (order.length !== columns.length || new Set(order).size !== order.length || order.some((at) => !columns[at])) {
    throw new ProtocolError('A table parameter’s order is not that of its columns.');
  }

  const rows: Value[][] = [];
  for (let token = reader.uint8(); token !== TableToken.end; token = reader.uint8()) {
    if (token !== TableToken.row) throw new ProtocolError('A table parameter’s rows have an unknown token.');
    if (rows.length * Math.max(1, columns.length) >= MAX_TABLE_VALUES) {
      throw new ProtocolError(`A table parameter has over ${MAX_TABLE_VALUES} values.`);
    }
    const row: Value[] = columns.map(() => null);
    for (const at of order) {
      const column = columns[at];
      if (column && !column.isDefault) row[at] = column.read(reader);
    }
    rows.push(row);
  }
  return {
    kind: 'table',
    typeName: names.filter(Boolean).map(bracketed).join('.'),
    columns: columns.map(({ type }) => type),
    defaults: columns.flatMap(({ isDefault }, at) => (isDefault ? at : [])),
    rows,
  };
}
