import { offsetText, shortOffsetText } from './offsets';

/** The parts of a PostgreSQL notice that the calling convention reads. */
export interface ServerNotice {
  readonly code?: string;
  readonly message?: string;
  /** The C function that sent it. */
  readonly routine?: string;
}

export type Value = string | null;

export interface RowsEvent {
  readonly type: 'rows';
  /** Labels as in the source; an unnamed column's is empty. */
  readonly columns: readonly string[];
  /** The source server's type names. */
  readonly types: readonly string[];
  /** The keys of its `order by`, as columns counted from 1; 0 is a key that is not selected. */
  readonly orderBy: readonly number[];
  readonly rows: readonly (readonly Value[])[];
}

export interface ErrorEvent {
  readonly type: 'error';
  /** The source server's number, or 0 where it has no such error. */
  readonly number: number;
  readonly severity: number;
  readonly text: string;
  /** The extended data of a `raiserror`. */
  readonly data?: Readonly<Record<string, Value>>;
}

/** What converted code tells a connection that has called `tsql.listen`. */
export type ServerEvent =
  | RowsEvent
  | ErrorEvent
  | { readonly type: 'message'; readonly text: string }
  | { readonly type: 'notice'; readonly number: number; readonly severity: number; readonly text: string }
  | { readonly type: 'status'; readonly value: number }
  | {
      readonly type: 'output';
      readonly columns: readonly string[];
      readonly types: readonly string[];
      readonly values: readonly Value[];
    };

type Payload = (Exclude<ServerEvent, RowsEvent> | (RowsEvent & { readonly more: boolean })) & {
  /** Whether the database keeps the offset of a `datetimeoffset`. */
  readonly offsets?: boolean;
};

const EVENT_STATE = 'TS100';
const DATETIMES = new Set(['smalldatetime', 'datetime', 'bigdatetime']);

/** Turns a connection's notices into events. A result set comes in chunks, so this has state. */
export class NoticeDecoder {
  private rows: (readonly Value[])[] = [];

  decode(notice: ServerNotice): ServerEvent | undefined {
    if (notice.code !== EVENT_STATE) {
      // PostgreSQL's own notices, such as "does not exist, skipping", are no part of the source's output.
      const printed = notice.routine === 'exec_stmt_raise' && notice.code === '00000';
      return printed ? { type: 'message', text: notice.message ?? '' } : undefined;
    }
    const { offsets = false, ...payload } = JSON.parse(notice.message ?? '') as Payload;
    if (payload.type === 'output') {
      const inZone = (at: number): boolean => payload.types[at] === 'datetimeoffset';
      return {
        ...payload,
        values: payload.values.map((value, at) => (value && inZone(at) ? shortOffsetText(value, offsets) : value)),
      };
    }
    if (payload.type !== 'rows') {
      // An error part of the way through a result set ends it.
      if (payload.type === 'error') this.rows = [];
      return payload;
    }
    const { more, columns, types, orderBy } = payload;
    for (const row of payload.rows) this.rows.push(row.map((value, at) => fromJson(value, types[at] ?? '', offsets)));
    if (more) return undefined;
    const rows = this.rows;
    this.rows = [];
    return { type: 'rows', columns, types, orderBy, rows };
  }
}

/** JSON puts a T between date and time; PostgreSQL's own text does not. SQL Server shows a GUID in capitals. */
function fromJson(value: Value, type: string, offsets: boolean): Value {
  if (value === null) return null;
  if (type === 'datetimeoffset') return offsetText(value, offsets);
  return DATETIMES.has(type) ? value.replace('T', ' ') : type === 'uniqueidentifier' ? value.toUpperCase() : value;
}
