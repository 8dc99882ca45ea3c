import type { Comment, Commented, DataType, Identifier, Node, ObjectName, Option } from './common';
import type { DeclareTable } from './definitions';
import type { Expression, Variable } from './expressions';
import type { Failure, Statement } from './index';
import type { Query } from './queries';

export type ProceduralStatement =
  | Block
  | If
  | While
  | Break
  | Continue
  | Goto
  | Label
  | Return
  | TryCatch
  | Throw
  | Declare
  | DeclareTable
  | Print
  | RaiseError
  | WaitFor
  | SetOptions
  | Execute
  | ExecuteString
  | ExecuteAs
  | TransactionStatement
  | CursorStatement
  | LockTable;

export interface Block extends Commented<'block'> {
  readonly body: readonly Statement[];
  /** Between the last statement and `end`. */
  readonly closingComments: readonly Comment[];
}

export interface If extends Commented<'if'> {
  /** `if … else if …`, flat. */
  readonly arms: readonly { readonly condition: Expression; readonly body: Statement }[];
  readonly else?: Statement;
}

export interface While extends Commented<'while'> {
  readonly condition: Expression;
  readonly body: Statement;
}

export type Break = Commented<'break'>;

export type Continue = Commented<'continue'>;

export interface Goto extends Commented<'goto'> {
  readonly label: string;
}

export interface Label extends Commented<'label'> {
  readonly name: string;
}

export interface Return extends Commented<'return'> {
  readonly value?: Expression;
}

export interface TryCatch extends Commented<'try-catch'> {
  readonly try: Block;
  readonly catch: Block;
}

export interface Throw extends Commented<'throw'> {
  /** Undefined raises the caught error again. */
  readonly error?: { readonly number: Expression; readonly message: Expression; readonly state: Expression };
}

export interface Declare extends Commented<'declare'> {
  readonly variables: readonly VariableDeclaration[];
  /** The cursor variables, in lower case. */
  readonly cursors?: readonly string[];
}

export interface VariableDeclaration extends Commented<'variable-declaration'> {
  /** As written, with its `@`. */
  readonly name: string;
  readonly type: DataType;
  readonly value?: Expression;
  /** In place of `value`, where it has a form that is not converted. */
  readonly failure?: Failure;
}

export interface Print extends Commented<'print'> {
  readonly format: Expression;
  readonly args: readonly Expression[];
  /** It was written `raiserror ('%d done', 0, 1, @n)`, which below severity 11 only prints. */
  readonly isRaiseError?: boolean;
}

/**
 * Sybase's `raiserror number [format] [, args]` has `number`. SQL Server's `raiserror (message, severity, state, args)`
 * has `severity` and `state`, and its first argument is `number` if it is a numeric literal, or else `format`.
 */
export interface RaiseError extends Commented<'raiserror'> {
  readonly number?: Expression;
  readonly format?: Expression;
  readonly severity?: Expression;
  readonly state?: Expression;
  readonly args: readonly Expression[];
  /** `with errordata a = 1, …`. */
  readonly errorData: readonly { readonly name?: string; readonly value: Expression }[];
  /** `log`, `nowait`, `seterror`. */
  readonly options: readonly Option[];
}

export interface WaitFor extends Commented<'waitfor'> {
  readonly event: 'delay' | 'time' | 'errorexit' | 'processexit' | 'mirrorexit';
  readonly value?: Expression;
}

export interface SetOptions extends Commented<'set-options'> {
  readonly options: readonly SetOption[];
}

/**
 * | Source | `name` | `value` |
 * |---|---|---|
 * | `set nocount, ansinull on` | `nocount`, `ansinull` | `on` |
 * | `set rowcount @n` | `rowcount` | the variable |
 * | `set transaction isolation level read committed` | `isolation` | `1` |
 * | `set arithabort off` | `arith_overflow`, and in Sybase `numeric_truncation` | `off` |
 * | `set arithabort numeric_truncation off` | `numeric_truncation` | `off` |
 * | `set arithignore arith_overflow on` | `arithignore` | `on` |
 * | `set close on endtran on` | `close_on_endtran` | `on` |
 * | `set identity_insert t on` | `identity_insert`, with `table` | `on` |
 * | `set role 'r' on`, `set cursor rows 5 for c` | `role`, `cursor_rows`, with `subject` | `on`, `5` |
 * | `set ansi_nulls on`, `set implicit_transactions on` | `ansinull`, `chained` | `on` |
 * | `set statistics io on`, `set lock wait 5` | `statistics_io`, `lock_timeout` | `on`, `5000` |
 */
export interface SetOption extends Node<'set-option'> {
  readonly name: string;
  /** The name before SQL Server's is exchanged for Sybase's. */
  readonly written?: string;
  /** A word in lower case, a number, or a string's content. */
  readonly value: string | Variable;
  readonly table?: ObjectName;
  readonly subject?: string;
}

/** With or without the word `exec`, which a batch's first statement may leave out. */
export interface Execute extends Commented<'execute'> {
  /** `exec @status = p`. */
  readonly status?: Variable;
  readonly procedure: ObjectName | Variable;
  readonly group?: number;
  readonly args: readonly Argument[];
  /** `with result sets`. It is empty for `none`. */
  readonly results?: readonly DeclaredResult[];
}

export type DeclaredResult =
  | { readonly form: 'columns'; readonly columns: readonly DeclaredColumn[] }
  | { readonly form: 'object' | 'type'; readonly name: ObjectName };

export interface DeclaredColumn {
  readonly name: string;
  readonly type: DataType;
  readonly nullable: boolean;
}

export interface Argument extends Node<'argument'> {
  /** As written, with its `@`. */
  readonly name?: string;
  /** A bare word, even a reserved or dotted one, arrives as a `string`. */
  readonly value: Expression;
  readonly output: boolean;
}

/** `exec ('…' + @s)`. */
export interface ExecuteString extends Commented<'execute-string'> {
  readonly text: Expression;
  /** The remote server of `exec (…) at server`. */
  readonly server?: string;
  readonly results?: readonly DeclaredResult[];
}

/** `execute as user = 'name'`, and the `revert` that ends it. */
export interface ExecuteAs extends Commented<'execute-as'> {
  readonly who: 'user' | 'login' | 'caller' | 'revert';
  readonly name?: Expression;
}

export type TransactionStatement = Transaction | RollbackTrigger;

export interface Transaction extends Commented<'transaction'> {
  readonly action: 'begin' | 'commit' | 'rollback' | 'save' | 'prepare';
  readonly name?: string | Variable;
}

export interface RollbackTrigger extends Commented<'rollback-trigger'> {
  readonly raise?: RaiseError;
}

export type CursorStatement = DeclareCursor | CursorAction | Fetch;

/** `for read only` and `for update` are in `query.for`. */
export interface DeclareCursor extends Commented<'declare-cursor'> {
  readonly cursor: Identifier;
  readonly query: Query;
  readonly scroll: boolean;
  /** It has the standard's options before the word `cursor`, and SQL Server's after it. */
  readonly mixesSyntax: boolean;
  /** In lower case: `insensitive`, `semi_sensitive`, `release_locks_on_close`, `local`, `static`… */
  readonly options: readonly string[];
}

export interface CursorAction extends Commented<'open' | 'close' | 'deallocate'> {
  readonly cursor: Identifier;
}

export interface Fetch extends Commented<'fetch'> {
  readonly cursor: Identifier;
  readonly direction: 'next' | 'prior' | 'first' | 'last' | 'absolute' | 'relative';
  readonly offset?: Expression;
  readonly into: readonly Variable[];
}

export interface LockTable extends Commented<'lock-table'> {
  readonly table: ObjectName;
  readonly mode: 'share' | 'exclusive';
  /** Seconds; `nowait` is 0, and undefined waits for ever. */
  readonly wait?: number;
}
