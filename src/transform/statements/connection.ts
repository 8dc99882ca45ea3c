import type { Catalog } from '../../analyze/catalog';
import type { Relation } from '../../analyze/symbols';
import type { Frequency } from '../../flow/ir';
import type * as ast from '../../parse/tree';
import type { Cursor } from './cursors/cursors';
import type { SentColumn } from './driven/marks';

/** What was defined when the script's own transaction began. */
interface Start {
  depth: number;
  readonly batch: readonly ast.Statement[];
  readonly checkpoint: number;
  readonly temporaries: ReadonlyMap<string, Relation>;
}

/** What the batches so far have left for the rest of their connection. */
export class Connection {
  readonly temporaries = new Map<string, Relation>();
  readonly cursors = new Map<string, Cursor>();
  /** A client of the gateway sends the batches, so they tell it more, and no later batch can be foreseen. */
  isServed = false;
  /** The level that the client has set, which decides a batch's locks. */
  isolation: string | undefined;
  /** The result sets of the served batch, in the order of its text. */
  readonly described: (readonly SentColumn[])[] = [];
  private start: Start | undefined;
  /** Each name that has been saved, with the batch that first rolled back to it after that. */
  private readonly savepoints = new Map<string, readonly ast.Statement[] | undefined>();

  constructor(private readonly catalog: Catalog) {}

  /** Whether this is a rollback to a savepoint that an earlier batch has rolled back to since it was last saved. */
  followSavepoint({ action, name }: ast.Transaction, batch: readonly ast.Statement[]): boolean {
    if (typeof name !== 'string') return false;
    if (action === 'save') this.savepoints.set(name, undefined);
    if (action !== 'rollback' || !this.savepoints.has(name)) return false;
    const first = this.savepoints.get(name) ?? batch;
    this.savepoints.set(name, first);
    return first !== batch;
  }

  /** A rollback undoes definitions too, so the statements after it must not be converted against them. */
  followTransaction({ action, name }: ast.Transaction, batch: readonly ast.Statement[], frequency: Frequency): void {
    if (action === 'begin') {
      this.start ??= { depth: 0, batch, checkpoint: this.catalog.checkpoint(), temporaries: new Map(this.temporaries) };
      this.start.depth++;
    }
    if (frequency !== 'once' || !this.start) return;
    if (action === 'commit' && --this.start.depth === 0) this.start = undefined;
    if (action === 'rollback' && name === undefined) this.undoDefinitions();
  }

  /**
   * Only the run shows a rollback under an `if`, or by an error. True if one has undone the definitions of earlier
   * batches, and with them those of this one, which must then be converted again.
   */
  followOutcome(
    batch: readonly ast.Statement[],
    outcome: { readonly rolledBack: boolean; readonly isOpen: boolean },
  ): boolean {
    const undoes = outcome.rolledBack && this.start !== undefined && this.start.batch !== batch;
    if (undoes) this.undoDefinitions();
    if (!outcome.isOpen) {
      this.start = undefined;
      this.savepoints.clear();
    }
    return undoes;
  }

  private undoDefinitions(): void {
    if (!this.start) return;
    this.catalog.restore(this.start.checkpoint);
    this.temporaries.clear();
    for (const [key, table] of this.start.temporaries) this.temporaries.set(key, table);
    this.start = undefined;
  }
}
