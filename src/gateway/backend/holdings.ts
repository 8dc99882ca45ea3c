import type { Relation } from '../../analyze/symbols';
import type { SourceFile } from '../../source';
import type { Cursor } from '../../transform/routines';
import type { Converted, Holdings } from './conversion/model';

type Shapes = readonly [Relation, ...Relation[]];

const MOST_SHAPES = 16;
const NONE = new Map<string, never>();
const NOTHING: Holdings = { temporaries: NONE, cursors: NONE, procedures: NONE };

/** What the converter must know of a connection's `#tables`, cursors and `#procedures`. */
export class Held {
  /** The last shape of each `#table`. Only PostgreSQL knows whether it stands, since a rollback can undo a create or a drop. */
  private readonly shapes = new Map<string, Relation>();
  /** For a `#table` that may not have that shape, all that it can have, newest first. */
  private readonly doubtful = new Map<string, Shapes>();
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

  /** Has `check` choose the shape of each of these `#tables` that is in doubt. `isFinal` if nothing can undo that one. */
  async checked(named: Holdings, check: (shapes: Shapes) => Promise<Relation>, isFinal: boolean): Promise<Holdings> {
    if (this.doubtful.size === 0) return named;
    const temporaries = new Map(named.temporaries);
    for (const key of temporaries.keys()) {
      const shapes = this.doubtful.get(key);
      if (!shapes) continue;
      const table = await check(shapes);
      temporaries.set(key, table);
      this.shapes.set(key, table);
      if (isFinal) this.doubtful.delete(key);
    }
    return { ...named, temporaries };
  }

  /** Takes over what a batch leaves, which was converted against `given`. */
  follow({ holdings, made, dropped, alters }: Converted, given: Holdings, isInString: boolean): void {
    for (const [key, table] of holdings.temporaries) {
      // A create of a table that stands fails, and leaves that one.
      const isRefused = given.temporaries.has(key) && made.includes(key) && !dropped.includes(key) && !isInString;
      if (isRefused || table.name.startsWith('#@')) continue;
      const last = this.shapes.get(key);
      const earlier = this.doubtful.get(key) ?? (last ? [last] : []);
      if (alters || (last && last !== table))
        this.doubtful.set(key, [table, ...earlier.filter((each) => each !== table).slice(0, MOST_SHAPES)]);
      this.shapes.set(key, table);
    }
    for (const key of given.cursors.keys()) this.cursors.delete(key);
    for (const [key, cursor] of holdings.cursors) this.cursors.set(key, cursor);
    for (const key of given.procedures.keys()) this.procedures.delete(key);
    for (const [key, source] of holdings.procedures) this.procedures.set(key, source);
  }

  /** Gives a function that brings back the `#tables` which those of a string have hidden. */
  enterString(): (made: readonly string[]) => void {
    const [before, doubted] = [new Map(this.shapes), new Map(this.doubtful)];
    return (made) => {
      for (const key of made) {
        const hidden = before.get(key);
        if (!hidden) continue;
        this.shapes.set(key, hidden);
        this.doubtful.set(key, doubted.get(key) ?? [hidden]);
      }
    };
  }

  cursor(name: string): Cursor | undefined {
    return this.cursors.get(name.toLowerCase());
  }
}
