import type { SqlType } from '../../dialect/types';
import type { CompileOptions } from '../../options';
import type { SourceFile } from '../../source';
import type { SentColumn } from '../../transform/routines';

/**
 * A value, as text of one form for each type:
 *
 * - numbers in decimal; a float may have an exponent, and a `bit` is `0` or `1`
 * - binary types as `\x` and hex digits
 * - `2024-01-31`, `13:05:09.12` and `2024-01-31 13:05:09.12`, with as many digits of a second as are needed
 * - a `datetimeoffset` with its offset, as in `2024-01-31 13:05:09+00:00`
 * - a `uniqueidentifier` with hyphens, in either case
 */
export type Value = string | null;

export interface Column extends SentColumn {
  /** Empty for a column that has no name. */
  readonly label: string;
  /**
   * Never `null` or `unknown`. A `numeric` has its precision and scale, and a `char`, `varchar`, `binary` or `varbinary` its
   * length, which counts characters where the type is `wide`. With no length, it is `(max)` or could not be told.
   */
  readonly type: SqlType;
  /** Its `usertype` in `systypes`, where that is a user's type. */
  readonly userType?: number;
}

/** A parameter of a batch, or an argument of a procedure. */
export type Parameter = ScalarParameter | TableParameter | DefaultParameter;

interface Named {
  /** With its `@`. Without a name it goes by position, and in a batch it is the next `?`. */
  readonly name?: string;
}

export interface ScalarParameter extends Named {
  readonly kind: 'scalar';
  readonly type: SqlType;
  readonly value: Value;
  readonly output?: boolean;
}

export interface TableParameter extends Named {
  readonly kind: 'table';
  /** The table type, as in `dbo.order_lines`. */
  readonly typeName: string;
  readonly columns: readonly SqlType[];
  /** The places, from 0, of columns that take their default or identity. Each row has a null there. */
  readonly defaults?: readonly number[];
  readonly rows: readonly (readonly Value[])[];
}

export interface DefaultParameter extends Named {
  readonly kind: 'default';
}

export type Isolation = 'read uncommitted' | 'read committed' | 'repeatable read' | 'serializable' | 'snapshot';

export type FetchDirection = 'next' | 'prior' | 'first' | 'last' | 'absolute' | 'relative';

export type Request =
  /** A language batch. A prepared statement is one too: its conversion is cached, so it needs no handle here. */
  | { readonly kind: 'batch'; readonly text: string; readonly parameters?: readonly Parameter[] }
  /** `name` is as the client wrote it, such as `sales..top_ten;1`. It may be `sp_executesql`, whose arguments are as in T-SQL. */
  | { readonly kind: 'call'; readonly name: string; readonly parameters: readonly Parameter[] }
  /** Runs nothing. Gives `parameters` for the text's `?`s, then `columns` if it has a result set; or else an error. */
  | { readonly kind: 'describe'; readonly text: string; readonly parameters?: readonly Parameter[] }
  | CursorRequest
  | BulkRequest
  /** `column` is as in `writetext`: `table.column`. `pointer` is a binary value. */
  | { readonly kind: 'write-text'; readonly column: string; readonly pointer: string; readonly value: Value }
  | {
      readonly kind: 'transaction';
      readonly action: 'begin' | 'commit' | 'rollback' | 'save';
      readonly name?: string;
      readonly isolation?: Isolation;
    }
  /** Makes the session as it was at login. */
  | { readonly kind: 'reset'; readonly keepTransaction?: boolean };

/** These are the cursors that a batch sees too, so `where current of` can name one. */
export type CursorRequest = { readonly cursor: string } & (
  | {
      readonly kind: 'declare-cursor';
      readonly text: string;
      readonly readOnly?: boolean;
      /** Present, if only empty, for a cursor that is declared for update. */
      readonly updatable?: readonly string[];
      readonly scroll?: boolean;
    }
  /** Gives `columns`. */
  | { readonly kind: 'open-cursor'; readonly parameters?: readonly Parameter[] }
  /** Gives `columns`, up to `count` rows, and one `done`. */
  | { readonly kind: 'fetch'; readonly count: number; readonly direction?: FetchDirection; readonly offset?: number }
  /** `text` is an `update` with no `where`. */
  | { readonly kind: 'update-cursor'; readonly text: string; readonly parameters?: readonly Parameter[] }
  | { readonly kind: 'delete-cursor'; readonly table: string }
  | { readonly kind: 'close-cursor'; readonly deallocate?: boolean }
);

/** Gives a `done` with the count. `rows` is read to its end even after an error. If it throws, nothing is inserted. */
export interface BulkRequest {
  readonly kind: 'bulk-insert';
  readonly table: string;
  readonly columns: readonly string[];
  /** Any number of rows at a time. */
  readonly rows: AsyncIterable<readonly (readonly Value[])[]> | Iterable<readonly (readonly Value[])[]>;
  /** A null stays null, where it would take its column's default. */
  readonly keepNulls?: boolean;
  readonly fireTriggers?: boolean;
}

export interface Message {
  readonly kind: 'message';
  /** 0 for `print`. */
  readonly number: number;
  /** Above 10, it is an error. */
  readonly severity: number;
  readonly state: number;
  readonly text: string;
  readonly procedure?: string;
  readonly line: number;
  /** The extended data of a `raiserror`. */
  readonly data?: Readonly<Record<string, Value>>;
}

export type Command = 'select' | 'insert' | 'update' | 'delete' | 'merge' | 'fetch' | 'execute' | 'other';

/** Ends a statement. `execute` ends a procedure, after its status and outputs. */
export interface Done {
  readonly kind: 'done';
  readonly command: Command;
  /** Absent under `set nocount on`, and for a statement that counts nothing. */
  readonly count?: number;
  /** The statement is one of a procedure or trigger. */
  readonly inProcedure: boolean;
  readonly failed: boolean;
}

export interface Aggregate {
  /** `sum`, `avg`, `min`, `max`, `count` or `count_big`. */
  readonly operator: string;
  /** The column of the result set that it is over, from 1. */
  readonly operand: number;
  readonly column: Column;
}

/** A `compute` clause. */
export interface Compute {
  /** The columns of its `by`, from 1. */
  readonly by: readonly number[];
  readonly aggregates: readonly Aggregate[];
}

export interface Output {
  /** The place of the request's parameter, from 0. Absent for the output of an `exec` in a batch. */
  readonly position?: number;
  /** Its label is the parameter's name, with the `@`. */
  readonly column: Column;
  readonly value: Value;
}

export type EnvironmentChange =
  | { readonly what: 'database' | 'language' | 'charset'; readonly from: string; readonly to: string }
  /** Only of the outermost transaction. */
  | { readonly what: 'transaction'; readonly to: 'begin' | 'commit' | 'rollback' };

/**
 * What a request gives, in order. A result set is `columns`, any `rows` and `compute-row`s, and a `done`. The last event
 * need not be a `done`, and there may be none at all: the protocol adds what it needs to end its response.
 */
export type ResponseEvent =
  | {
      readonly kind: 'columns';
      readonly columns: readonly Column[];
      /** The columns of its `order by`, from 1; 0 is a key that is not selected. */
      readonly orderBy: readonly number[];
      readonly computes: readonly Compute[];
    }
  | { readonly kind: 'rows'; readonly rows: readonly (readonly Value[])[] }
  /** `compute` is a place in `computes`, from 0. */
  | { readonly kind: 'compute-row'; readonly compute: number; readonly values: readonly Value[] }
  | Done
  | Message
  | { readonly kind: 'status'; readonly value: number }
  | { readonly kind: 'outputs'; readonly outputs: readonly Output[] }
  | { readonly kind: 'parameters'; readonly parameters: readonly Column[] }
  | ({ readonly kind: 'environment' } & EnvironmentChange);

/**
 * Takes each event, and must not throw. It gives a promise when the client is behind, and PostgreSQL is not read again until
 * that settles. Events that had been read already may still come.
 */
export type Sink = (event: ResponseEvent) => Promise<void> | undefined;

export interface TableColumn extends Column {
  readonly hasDefault: boolean;
  readonly computed: boolean;
  /** An insert may not give it a value now: a `timestamp`, or an identity column while `identity_insert` is off. */
  readonly generated?: boolean;
}

/** One client's connection. It takes one request at a time. */
export interface ClientSession {
  readonly database: string;
  readonly language: string;
  /** `@@spid`. */
  readonly processId: number;
  readonly inTransaction: boolean;
  /** `set no_browsetable on`, by which a client asks for each column's origin. */
  readonly browses?: boolean;
  /** `@@textsize`: the bytes of a `text` or `image` value to send. The protocol cuts the value, as it knows the character set. */
  readonly textSize: number;
  /** An error of the request's is a `message`. It rejects only when the session is lost, and the client must then be dropped. */
  execute(request: Request, sink: Sink): Promise<void>;
  /** A table's columns in order, for bulk copy. Undefined if there is no such table. */
  columnsOf(table: string): Promise<readonly TableColumn[] | undefined>;
  /** Stops the running request, if any, whose `execute` then resolves with no error. An open transaction stays open. */
  cancel(): void;
  /** Cancels, and rolls back. It may be called at any time, and more than once. */
  close(): Promise<void>;
}

export interface Login {
  readonly user: string;
  readonly password: string;
  readonly database?: string;
  readonly application?: string;
  readonly host?: string;
  readonly language?: string;
  /** The client's character set, by the source server's name. Values are Unicode on this side of the protocol. */
  readonly charset?: string;
  /** For `sys.dm_exec_connections`, which reads it as JSON from the setting `tsql.tds_link`. */
  readonly link?: { readonly version: number; readonly encrypted: boolean };
}

export type LoginResult =
  /** `messages` are warnings. The protocol announces the session's database and language itself. */
  | { readonly session: ClientSession; readonly messages: readonly Message[] }
  /** `reason` is for the log, and may say more than the client is told. */
  | { readonly session?: undefined; readonly messages: readonly Message[]; readonly reason: string };

/** All that lies between a wire protocol and PostgreSQL. */
export interface Backend {
  /** A refusal has no session, and its messages say why. */
  logIn(login: Login): Promise<LoginResult>;
  /** Closes every session, and the embedded engine if there is one. It does not wait long for a server that is silent. */
  close(): Promise<void>;
}

/** A batch that did not convert, or converted with a warning. Each distinct one is reported once. */
export interface Unconverted {
  /** The batch, with its literals masked and its comments removed. */
  readonly text: string;
  readonly codes: readonly string[];
}

export interface BackendOptions {
  readonly compile: CompileOptions;
  /** A PostgreSQL URL, whose user and password are never used. Or scripts, to install on the embedded engine. */
  readonly target: { readonly url: string } | { readonly sources: readonly SourceFile[] };
  readonly onUnconverted?: (batch: Unconverted) => void;
  /** For the log: such as an error in one of `sources`. */
  readonly onWarning?: (message: string) => void;
}
