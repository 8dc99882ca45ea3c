import type { Column, Message, Value } from '../backend/model';
import type { ByteWriter } from '../wire/byte-writer';
import { MAX_INFO_SEVERITY } from '../wire/messages';
import { writeString } from './strings';
import type { OutgoingType } from './types/outgoing';
import { Version } from './versions';

export const Token = {
  status: 0x79,
  columns: 0x81,
  tableNames: 0xa4,
  columnOrigins: 0xa5,
  order: 0xa9,
  error: 0xaa,
  info: 0xab,
  output: 0xac,
  loginAck: 0xad,
  features: 0xae,
  row: 0xd1,
  /** A row that starts with a bit for each null, and leaves those values out. */
  sparseRow: 0xd2,
  environment: 0xe3,
  done: 0xfd,
  doneProcedure: 0xfe,
  doneInProcedure: 0xff,
} as const;

export const DoneStatus = { more: 0x01, error: 0x02, count: 0x10, attention: 0x20, moreCalls: 0x80 } as const;

export const Environment = {
  database: 1,
  language: 2,
  packetSize: 4,
  collation: 7,
  begin: 8,
  commit: 9,
  rollback: 10,
  reset: 18,
} as const;

const ColumnFlag = { nullable: 0x01, writable: 0x04, maybeWritable: 0x08, identity: 0x10, computed: 0x20 } as const;
const OriginFlag = { expression: 0x04, key: 0x08, hidden: 0x10, renamed: 0x20 } as const;

/** The user type by which a client tells a `timestamp` from a `binary(8)`. */
const TIMESTAMP_TYPE = 80;
const OUTPUT_PARAMETER = 0x01;
const SERVER_NAME = 'tsql2pg';
/** What the token's length leaves room for. */
const MAX_MESSAGE_LENGTH = 32_000;

export interface DoneToken {
  readonly token: number;
  readonly status: number;
  readonly command: number;
  readonly count?: number;
}

export interface SentColumn extends Column {
  readonly computed?: boolean;
  /** Of a cursor's column: whether it can be updated. */
  readonly writable?: boolean;
  /** The client's driver reads it, and does not show it. */
  readonly hidden?: boolean;
}

export interface Field {
  readonly column: SentColumn;
  readonly format: OutgoingType;
}

/** Writes the server's tokens. Several fields grew in TDS 7.2. */
export class TokenWriter {
  private readonly isWide: boolean;

  constructor(
    private readonly out: ByteWriter,
    version: number,
  ) {
    this.isWide = version >= Version.v72;
  }

  done({ token, status, command, count }: DoneToken): void {
    const { out } = this;
    out
      .uint8(token)
      .uint16(status | (count === undefined ? 0 : DoneStatus.count))
      .uint16(command);
    if (this.isWide) out.uint(count ?? 0, 6).uint16(0);
    else out.int32(Math.min(count ?? 0, 2 ** 31 - 1));
  }

  message({ number, state, severity, text, procedure = '', line }: Message): void {
    const { out } = this;
    out.uint8(severity > MAX_INFO_SEVERITY ? Token.error : Token.info).sized(2, () => {
      out
        .int32(number | 0)
        .uint8(state & 0xff)
        .uint8(severity & 0xff);
      writeString(out, text.slice(0, MAX_MESSAGE_LENGTH), 2);
      writeString(out, SERVER_NAME, 1);
      writeString(out, procedure, 1);
      if (this.isWide) out.int32(line);
      else out.uint16(Math.min(line, 0xffff));
    });
  }

  /** Names are strings; a collation and a transaction's descriptor are bytes. */
  environment(type: number, now: string | Buffer, before: string | Buffer = ''): void {
    const { out } = this;
    out.uint8(Token.environment).sized(2, () => {
      out.uint8(type);
      for (const value of [now, before]) {
        if (typeof value === 'string') writeString(out, value, 1);
        else out.uint8(value.length).bytes(value);
      }
    });
  }

  status(value: number): void {
    this.out.uint8(Token.status).int32(value);
  }

  columns(fields: readonly Field[]): void {
    const { out } = this;
    out.uint8(Token.columns).uint16(fields.length);
    for (const field of fields) {
      this.describe(field);
      if (field.format.isText) this.tableName(field.column.origin?.table ?? '');
      writeString(out, field.column.label, 1);
    }
  }

  /** Says which table and column each column shows, for a client that will update them. */
  origins(columns: readonly SentColumn[]): void {
    const { out } = this;
    const tables = [...new Set(columns.flatMap(({ origin }) => origin?.table ?? []))];
    if (tables.length === 0) return;
    out.uint8(Token.tableNames).sized(2, () => tables.forEach((table) => writeParts(out, table)));
    out.uint8(Token.columnOrigins).sized(2, () => {
      // A column's number takes one byte.
      columns.slice(0, 0xff).forEach(({ origin, label, hidden }, at) => {
        const name = origin?.column === label ? undefined : origin?.column;
        out.uint8(at + 1).uint8(origin ? tables.indexOf(origin.table) + 1 : 0);
        out.uint8(
          (origin ? 0 : OriginFlag.expression) |
            (origin?.isKey ? OriginFlag.key : 0) |
            (hidden ? OriginFlag.hidden : 0) |
            (name ? OriginFlag.renamed : 0),
        );
        if (name) writeString(out, name, 1);
      });
    });
  }

  order(columns: readonly number[]): void {
    const { out } = this;
    out.uint8(Token.order).sized(2, () => columns.forEach((column) => out.uint16(column)));
  }

  row(fields: readonly Field[], values: readonly Value[]): void {
    this.out.uint8(Token.row);
    fields.forEach(({ format }, at) => format.write(this.out, values[at] ?? null));
  }

  output(position: number, field: Field, value: Value): void {
    const { out } = this;
    out.uint8(Token.output).uint16(position);
    writeString(out, field.column.label, 1);
    out.uint8(OUTPUT_PARAMETER);
    this.describe(field);
    if (field.format.isText) this.tableName('');
    field.format.write(out, value);
  }

  private describe({ column, format }: Field): void {
    const { type, nullable, identity, computed } = column;
    const isTimestamp = type.base === 'timestamp';
    const writable = identity || computed || isTimestamp ? false : column.writable;
    this.out.uint(isTimestamp ? TIMESTAMP_TYPE : 0, this.isWide ? 4 : 2);
    this.out.uint16(
      (nullable ? ColumnFlag.nullable : 0) |
        (writable === undefined ? ColumnFlag.maybeWritable : writable ? ColumnFlag.writable : 0) |
        (identity ? ColumnFlag.identity : 0) |
        (computed && this.isWide ? ColumnFlag.computed : 0),
    );
    format.describe(this.out);
  }

  private tableName(name: string): void {
    if (this.isWide) writeParts(this.out, name);
    else writeString(this.out, name, 2);
  }
}

function writeParts(out: ByteWriter, name: string): void {
  const parts = name.split('.');
  out.uint8(parts.length);
  for (const part of parts) writeString(out, part, 2);
}
