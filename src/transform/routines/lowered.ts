import type * as pg from '../../emit/tree';

/** What one statement does, before `@@error`, `@@rowcount` and guards are allowed for. */
export interface Effect {
  readonly statements: readonly pg.Statement[];
  readonly mayFail?: boolean;
  /** A call to make last, whose value is `@@error`. */
  readonly raises?: pg.Expression;
  /** `raises` is told whether it stands in a TRY. */
  readonly knowsTry?: boolean;
  /** The value of `@@error` afterwards, if it is wanted and need not be 0. */
  readonly error?: pg.Expression;
  /** It has filled `rowCountTarget`. */
  readonly countsRows?: boolean;
  /** It can end the batch in a way that the call graph does not show. */
  readonly aborts?: boolean;
  readonly opening?: Opening;
}

/** A `begin tran` or `save tran`. How the call's value is used depends on the routine's layout. */
export type Opening =
  { readonly kind: 'begin'; readonly call: pg.Expression } | { readonly kind: 'save'; readonly name: pg.Expression };

/** What an action became. */
export interface Lowered {
  readonly statements: readonly pg.Statement[];
  /** After it, the routine must return if the batch has been ended. */
  readonly aborts: boolean;
  /** Comes after `statements`. */
  readonly opening?: Opening;
  /** It has no statements of its own to carry the blank line before it. */
  readonly blankBefore?: boolean;
  /** In a TRY, its work, where nothing but its guard can lead to the CATCH. */
  readonly tried?: readonly pg.Statement[];
  readonly check?: Check;
  /** Its first statement is a guard. */
  readonly isGuarded?: boolean;
  /** It can report an error without failing. */
  readonly reports?: boolean;
  /** It only assigns variables, and cannot fail. */
  readonly isHarmless?: boolean;
}

/** The parts of an action, where all that it adds to its work is to leave `@@error` in a variable. */
export interface Check {
  readonly work: readonly pg.Statement[];
  readonly error: string;
  readonly isGuarded: boolean;
}

/** What the condition of an `if` or `while` became. */
export interface LoweredTest {
  /** Runs before each evaluation. */
  readonly before: readonly pg.Statement[];
  readonly aborts: boolean;
  readonly condition: pg.Expression;
  /** Runs after each evaluation, whatever its outcome. */
  readonly after: readonly pg.Statement[];
  /** The loop reads a cursor, and can be a FOR loop. */
  readonly rows?: RowLoop;
}

export interface RowLoop {
  readonly targets: readonly string[];
  readonly query: pg.Query;
  /** Runs for each row, before the loop's own statements. */
  readonly eachRow: readonly pg.Statement[];
  /** The same loop for a layout that must be able to leave it and come back. */
  resumable(): { readonly open: pg.Statement[]; readonly fetch: pg.Statement[]; readonly found: pg.Expression };
}
