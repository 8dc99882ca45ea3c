import type { Column, ScalarParameter, Value } from '../backend/model';
import type { ByteReader } from '../wire/byte-reader';
import type { ByteWriter } from '../wire/byte-writer';
import { formatOf, readFormat, typeOf, writeFormat, type Format } from './formats';
import type { Peer } from './peer';
import { ColumnStatus, Token } from './tokens';
import { readBytes, valueOf, writeValue } from './values';

/** Reads the parameters that follow a command, if any do. A cursor's declaration has their formats and no values. */
export function readParameters(reader: ByteReader, peer: Peer): ScalarParameter[] {
  const token = reader.peek();
  if (token !== Token.parameterFormats && token !== Token.parameterFormats2) return [];
  const isWide = reader.uint8() === Token.parameterFormats2;
  // The token's length is passed over: jTDS miscounts it.
  reader.skip(isWide ? 4 : 2);
  const declared = Array.from({ length: reader.uint16() }, () => {
    const name = peer.readText(reader) || undefined;
    const output = (reader.uint(isWide ? 4 : 1) & ColumnStatus.output) !== 0;
    const format = readFormat(reader);
    reader.skip(reader.uint8());
    return { name, output, format };
  });
  if (reader.peek() !== Token.parameters) return [];
  reader.skip(1);
  return declared.map(({ name, output, format }) => {
    const bytes = readBytes(reader, format);
    return { kind: 'scalar', name, output, type: typeOf(format, bytes.length), value: valueOf(bytes, format, peer) };
  });
}

/** Describes parameters, and gives their formats. */
export function writeParameterFormats(out: ByteWriter, columns: readonly Column[], peer: Peer, status = 0): Format[] {
  const isWide = peer.capabilities.has('wideTables');
  const formats: Format[] = [];
  out.uint8(isWide ? Token.parameterFormats2 : Token.parameterFormats).sized(isWide ? 4 : 2, () => {
    out.uint16(columns.length);
    for (const column of columns) {
      const format = parameterFormat(column, peer);
      formats.push(format);
      peer.writeText(out, column.label);
      out.uint(status | (column.nullable ? ColumnStatus.nullable : 0), isWide ? 4 : 1);
      writeFormat(out, format, peer);
      out.uint8(0);
    }
  });
  return formats;
}

export interface NamedValue {
  readonly column: Column;
  readonly value: Value;
}

export function writeParameters(out: ByteWriter, parameters: readonly NamedValue[], peer: Peer, status = 0): void {
  const formats = writeParameterFormats(out, parameters.map(columnFor), peer, status);
  out.uint8(Token.parameters);
  formats.forEach((format, at) => writeValue(out, parameters[at]?.value ?? null, format, peer));
}

/** The older form of an output parameter, with a token to itself. */
export function writeOutput(out: ByteWriter, output: NamedValue, peer: Peer): void {
  const format = parameterFormat(columnFor(output), peer);
  out.uint8(Token.output).sized(2, () => {
    peer.writeText(out, output.column.label);
    writeFormat(out.uint8(ColumnStatus.output), format, peer);
    writeValue(out, output.value, format, peer);
  });
}

/** Sybase's `bit` has no null, so it is sent as an integer only when it must be. */
function columnFor({ column, value }: NamedValue): Column {
  return column.type.base === 'bit' ? { ...column, nullable: value === null } : column;
}

/** A parameter has no text pointer. */
function parameterFormat(column: Column, peer: Peer): Format {
  const { base, wide } = column.type;
  if (base !== 'text' && base !== 'image') return formatOf(column, peer);
  return formatOf({ ...column, type: { base: base === 'text' ? 'varchar' : 'varbinary', wide } }, peer);
}
