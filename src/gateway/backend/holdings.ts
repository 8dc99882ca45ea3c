import type { Relation } from '../../analyze/symbols';
import type { SourceFile } from '../../source';
import type { Cursor } from '../../transform/routines';
import type { Converted, Holdings } from './conversion/model';

const NONE = new Map<string, never>();
const NOTHING: Holdings = { temporaries: NONE, cursors: NONE, procedures: NONE };

/** What the converter must know of a connection's `#tables`, cursors and `#procedures`. */
export class Held {
  /** The last shape of each `#table`. Only PostgreSQL knows whether it stands, since a rollback can undo a create or a drop. */
  private readonly shapes = new Map<string, Relation>();
  private readonly cursors = new Map<string, Cursor>();
  private readonly procedures = new Map<string, SourceFile>();

  /** Those that a text can mean. `standing` is the JSON of `tsql.temporaries`. */
  namedIn(text: string, standing: string): Holdings {
    if (this.shapes.size + this.cursors.size + this.procedures.size === 0) return NOTHING;
    const folded = text.toLowerCase();
    const procedures = new Map([...this.procedures].filter(() => folded.includes('#')));
    const words = [folded, ...[...procedures.values()].map((each) => each.text.toLowerCase())].join(' ');
    // The end of a transaction can close any cursor.
    const closes = /commit|rollback/.test(folded);
    return {
      temporaries: new Map(
        [...this.shapes].filter(
          ([key, { target }]) => words.includes(key) && standing.includes(JSON.stringify(target.name)),
        ),
      ),
      cursors: new Map([...this.cursors].filter(([key]) => closes || folded.includes(key))),
      procedures,
    };
  }

  /** Takes over what a batch leaves, which was converted against `given`. */
  follow({ holdings, made, dropped }: Converted, given: Holdings, isInString: boolean): void {
    for (const [key, table] of holdings.temporaries) {
      // A create of a table that stands fails, and leaves that one.
      const isRefused = given.temporaries.has(key) && made.includes(key) && !dropped.includes(key) && !isInString;
      if (!isRefused && !table.name.startsWith('#@')) this.shapes.set(key, table);
    }
    for (const key of given.cursors.keys()) this.cursors.delete(key);
    for (const [key, cursor] of holdings.cursors) this.cursors.set(key, cursor);
    for (const key of given.procedures.keys()) this.procedures.delete(key);
    for (const [key, source] of holdings.procedures) this.procedures.set(key, source);
  }

  /** Gives a function that brings back the `#tables` which those of a string have hidden. */
  enterString(): (made: readonly string[]) => void {
    const before = new Map(this.shapes);
    return (made) => {
      for (const key of made) {
        const hidden = before.get(key);
        if (hidden) this.shapes.set(key, hidden);
      }
    };
  }

  cursor(name: string): Cursor | undefined {
    return this.cursors.get(name.toLowerCase());
  }
}
