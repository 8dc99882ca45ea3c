import { amend } from '../address';
import { h } from '../dom';
import type { Estate, Item } from '../estate';
import { folded } from '../findings';
import { Listing } from './listing';
import type { ObjectText } from '../model';

/** Some rows of T-SQL, from `first` to `last`, and the rows of PostgreSQL that stand for them. */
interface Pair {
  readonly first: number;
  readonly last: number;
  readonly converted: number[];
}

/** The T-SQL beside the PostgreSQL. A line that is chosen on either side marks its counterpart on the other. */
export class Sides {
  readonly element: HTMLElement;
  private readonly source: Listing;
  private readonly converted: Listing;
  /** For each row of either side. One of T-SQL belongs to the innermost statement that holds it. */
  private readonly sourcePairs: (Pair | undefined)[] = [];
  private readonly convertedPairs: (Pair | undefined)[] = [];
  /** The line that was last chosen in a listing, which must not move from under the pointer. */
  private pointedAt: string | undefined;
  private readonly note = h('span', { id: 'counterpart', role: 'status' });

  constructor(
    estate: Estate,
    private readonly item: Item,
    text: ObjectText,
  ) {
    const choose = (listing: Listing, row: number): void => {
      const { file, line } = listing.rows[row] ?? item;
      this.pointedAt = `${listing === this.converted ? 'pg:' : ''}${file}:${line}`;
      amend({ object: item.address, at: this.pointedAt });
    };
    this.source = new Listing(
      'Transact-SQL',
      text.source,
      ({ file }, before) => (file === before.file ? '⋯' : estate.shortPath(file)),
      (row) => choose(this.source, row),
    );
    this.converted = new Listing(
      'PostgreSQL',
      text.converted,
      ({ file }) => file,
      (row) => choose(this.converted, row),
    );
    this.pair(text);
    for (const alike of folded(item.diagnostics)) {
      for (const [index, finding] of alike.entries()) {
        const [listing, row] = this.find(finding.file, finding.line) ?? [];
        listing?.annotate(row ?? 0, { ...finding, isRepeat: index > 0 && finding.level === 'note' });
      }
    }
    const side = (
      id: string,
      title: string,
      file: string | undefined,
      listing: Listing,
      ...more: Node[]
    ): HTMLElement =>
      h('section', { id }, h('h2', {}, title, h('small', { title: file }, file), more), listing.render());
    this.element = h(
      'div',
      { class: 'sides' },
      side('source', 'Transact-SQL', estate.shortPath(item.file), this.source),
      side(
        'converted',
        item.overridden ? 'PostgreSQL (override)' : 'PostgreSQL',
        text.converted[0]?.file,
        this.converted,
        this.note,
      ),
    );
  }

  has(file: string, line: number): boolean {
    return this.find(file, line) !== undefined;
  }

  /** `at` is `file:line`. After `pg:` it is in the PostgreSQL, whose files can have the same paths as the input's. */
  mark(at = ''): void {
    const [, side, file = '', line] = /^(pg:)?([^]*):(\d+)$/.exec(at) ?? [];
    const [listing, row] = this.find(file, Number(line), side ? [this.converted] : undefined) ?? [];
    if (!listing || row === undefined) {
      for (const each of [this.source, this.converted]) each.mark([], undefined);
      this.note.textContent = at && 'That line is no longer in this object';
      return;
    }
    const isSource = listing === this.source;
    const pair = (isSource ? this.sourcePairs : this.convertedPairs)[row];
    const [sourceRows, convertedRows] = pair ? [this.ownRows(pair), pair.converted] : [[], []];
    const [own, others] = isSource ? [sourceRows, convertedRows] : [convertedRows, sourceRows];
    const other = isSource ? this.converted : this.source;
    listing.mark([row, ...own], row);
    other.mark(others, others[0]);
    const height = listing.reveal(row, at === this.pointedAt ? undefined : listing.element.clientHeight / 3);
    this.pointedAt = undefined;
    // With no counterpart, the next statement's is the nearest thing to look at.
    const next = isSource ? this.sourcePairs.slice(row).find(Boolean)?.converted[0] : undefined;
    const target = others[0] ?? next;
    // The two start side by side, as far as that leaves room to see the other.
    const start = height - listing.distance(own[0] ?? row, row);
    if (target !== undefined) other.reveal(target, Math.max(6, Math.min(start, other.element.clientHeight * 0.6)));
    this.note.textContent = pair ? '' : this.whyUnpaired(isSource);
  }

  buildAll(): void {
    for (const listing of [this.source, this.converted]) listing.buildAll();
  }

  private whyUnpaired(isSource: boolean): string {
    if (this.item.overridden) return 'Hand-written lines have no counterpart';
    return isSource ? 'No line here stands for that one alone' : 'That line stands for no one statement';
  }

  private find(file: string, line: number, listings = [this.source, this.converted]): [Listing, number] | undefined {
    for (const listing of listings) {
      const row = listing.rowAt(file, line);
      if (row !== undefined) return [listing, row];
    }
    return undefined;
  }

  /** Those of an `if` or `while` are its head and its end, and not the statements inside. */
  private ownRows(pair: Pair): number[] {
    const rows = Array.from({ length: pair.last - pair.first + 1 }, (_, offset) => pair.first + offset);
    return rows.filter((row) => row === pair.first || this.sourcePairs[row] === pair);
  }

  private pair({ converted }: ObjectText): void {
    const pairs = new Map<string, Pair>();
    for (const { file: path, counterparts } of converted) {
      for (const [index, [start, from, to = from, file = this.item.file]] of counterparts.entries()) {
        const first = from === undefined ? undefined : this.source.rowAt(file, from);
        const top = this.converted.rowAt(path, start);
        if (first === undefined || top === undefined) continue;
        const last = this.source.rowAt(file, to ?? 0) ?? first;
        const pair = pairs.get(`${first} ${last}`) ?? { first, last, converted: [] };
        pairs.set(`${first} ${last}`, pair);
        const end = top + (counterparts[index + 1]?.[0] ?? Infinity) - start;
        for (let row = top; row < end && this.converted.rows[row]?.file === path; row++) {
          pair.converted.push(row);
          this.convertedPairs[row] = pair;
        }
      }
    }
    for (const pair of [...pairs.values()].sort((a, b) => b.last - b.first - (a.last - a.first))) {
      for (let row = pair.first; row <= pair.last; row++) this.sourcePairs[row] = pair;
    }
  }
}
