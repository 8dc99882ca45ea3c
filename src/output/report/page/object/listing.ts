import { type Child, h } from '../dom';
import type { Excerpt, Finding } from '../model';
import { type Token, tokenize } from './tokens';

/** Rows are built in groups as they come into view, so a procedure of 20,000 lines opens at once. */
const GROUP = 200;
const LINE_HEIGHT = 19;

export interface Row {
  readonly file: string;
  readonly line: number;
  readonly tokens: readonly Token[];
  /** What stands above the first row of an excerpt. */
  readonly caption?: string;
}

interface Remark extends Finding {
  /** An earlier line has said it. */
  readonly isRepeat: boolean;
}

/** Numbered, coloured code, with remarks under their lines. Rows are known by their indexes. */
export class Listing {
  readonly rows: readonly Row[];
  readonly element: HTMLElement;
  private readonly starts: { readonly excerpt: Excerpt; readonly row: number; readonly length: number }[] = [];
  private readonly remarks = new Map<number, Remark[]>();
  private readonly groups: HTMLElement[] = [];
  private readonly built = new Map<number, HTMLElement>();
  private marked: ReadonlySet<number> = new Set();
  private cursor: number | undefined;

  constructor(
    label: string,
    excerpts: readonly Excerpt[],
    captionOf: (excerpt: Excerpt, before: Excerpt) => string,
    onChoice: (row: number) => void,
  ) {
    let count = 0;
    this.rows = excerpts.flatMap((excerpt, index) => {
      const { file, line, text } = excerpt;
      const lines = tokenize(text.trimEnd().replaceAll('\t', '    '));
      this.starts.push({ excerpt, row: count, length: lines.length });
      count += lines.length;
      const before = excerpts[index - 1];
      const caption = before && captionOf(excerpt, before);
      return lines.map((tokens, offset) => ({
        file,
        line: line + offset,
        tokens,
        caption: offset === 0 ? caption : undefined,
      }));
    });
    this.element = h('div', { class: 'listing', tabindex: 0, role: 'group', 'aria-label': label });
    this.element.onclick = ({ target }) => {
      const row = (target as Element).closest<HTMLElement>('.line')?.dataset.row;
      // A drag selects text to copy.
      if (row !== undefined && getSelection()?.type !== 'Range') onChoice(Number(row));
    };
    this.element.onkeydown = (event) => {
      const offset = { ArrowDown: 1, ArrowUp: -1 }[event.key];
      if (!offset || event.altKey || event.shiftKey) return;
      event.preventDefault();
      const row = this.cursor === undefined ? this.firstInView() : this.cursor + offset;
      if (this.rows[row]) onChoice(row);
    };
  }

  rowAt(file: string, line: number): number | undefined {
    const start = this.starts.find(
      ({ excerpt, length }) => excerpt.file === file && line >= excerpt.line && line < excerpt.line + length,
    );
    return start && start.row + line - start.excerpt.line;
  }

  annotate(row: number, remark: Remark): void {
    this.remarks.set(row, [...(this.remarks.get(row) ?? []), remark]);
  }

  render(): HTMLElement {
    const watcher = new IntersectionObserver(
      (entries) => {
        for (const { isIntersecting, target } of entries) {
          if (isIntersecting) this.build(this.groups.indexOf(target as HTMLElement));
        }
      },
      { root: this.element, rootMargin: '1000px' },
    );
    for (let start = 0; start < this.rows.length; start += GROUP) {
      const group = this.element.appendChild(h('div'));
      group.style.minHeight = `${Math.min(GROUP, this.rows.length - start) * LINE_HEIGHT}px`;
      this.groups.push(group);
      watcher.observe(group);
    }
    this.build(0);
    return this.rows.length > 0 ? this.element : h('p', { class: 'quiet' }, 'Nothing is written for this object.');
  }

  /** Marks these rows and no others. The arrow keys go on from `cursor`. */
  mark(rows: readonly number[], cursor: number | undefined): void {
    [this.marked, this.cursor] = [new Set(rows), cursor];
    for (const [row, element] of this.built) this.paint(row, element);
  }

  /** Scrolls a row to `height` below the top. Without that, it moves only if the row is out of view. Gives its height. */
  reveal(row: number, height?: number): number {
    const group = Math.floor(row / GROUP);
    for (const near of [group - 1, group, group + 1]) this.build(near);
    const { scrollTop, clientHeight } = this.element;
    const top = this.built.get(row)?.offsetTop ?? 0;
    this.element.scrollTop = top - (height ?? Math.max(0, Math.min(top - scrollTop, clientHeight - LINE_HEIGHT)));
    return top - this.element.scrollTop;
  }

  distance(from: number, to: number): number {
    return (this.built.get(to)?.offsetTop ?? 0) - (this.built.get(from)?.offsetTop ?? 0);
  }

  buildAll(): void {
    for (const index of this.groups.keys()) this.build(index);
  }

  private firstInView(): number {
    const rows = [...this.built].filter(([, { offsetTop }]) => offsetTop >= this.element.scrollTop);
    return rows.reduce((first, [row]) => Math.min(first, row), this.rows.length - 1);
  }

  private paint(row: number, element: HTMLElement): void {
    element.classList.toggle('marked', this.marked.has(row));
    element.classList.toggle('cursor', row === this.cursor);
  }

  private build(index: number): void {
    const group = this.groups[index];
    if (!group || group.hasChildNodes()) return;
    for (const [offset, { line, tokens, caption }] of this.rows.slice(index * GROUP, (index + 1) * GROUP).entries()) {
      const row = index * GROUP + offset;
      const remarks = this.remarks.get(row) ?? [];
      const text = tokens.map(([part, style]): Child => (style ? h('span', { class: style }, part) : part));
      const code = h('code', {}, text);
      // A wrapped line goes on a little to the right of its own indentation.
      code.style.setProperty('--hang', `${Math.min(Math.max(code.textContent.search(/\S/), 0), 24) + 2}ch`);
      const element = h('div', { class: `line ${remarks[0]?.level ?? ''}`, 'data-line': line, 'data-row': row }, code);
      this.built.set(row, element);
      this.paint(row, element);
      if (caption !== undefined) group.append(h('p', { class: 'caption' }, caption));
      group.append(element);
      for (const { level, message, isRepeat } of remarks) {
        if (isRepeat) element.title = message;
        else group.append(h('p', { class: `remark ${level}` }, message));
      }
    }
  }
}
