import { amend, objectLink } from './address';
import { h } from './dom';
import type { Item } from './estate';

/** As in the style sheet. Only the rows in view exist. */
const ROW_HEIGHT = 32;
const SPARE_ROWS = 10;
/** What two lines hold. Long names tend to differ at the end, so it is their middle that gives way. */
const [HEAD, TAIL] = [25, 28];

/** The list of objects. It is one stop for Tab, and keeps the focus itself, since its rows come and go. */
export class ObjectList {
  private readonly rows = h('div');
  readonly element = h('div', { id: 'list', role: 'listbox', tabindex: 0, 'aria-label': 'Objects' }, this.rows);
  private items: readonly Item[] = [];
  private chosen: Item | undefined;
  private painted = '';

  constructor(onEnter: () => void) {
    this.element.onscroll = () => this.paint();
    this.element.onkeydown = (event) => (event.key === 'Enter' ? onEnter() : this.step(event));
    this.element.onmousedown = (event) => {
      if (event.target === this.element) return;
      event.preventDefault();
      this.element.focus();
    };
    new ResizeObserver(() => this.paint()).observe(this.element);
  }

  show(items: readonly Item[], chosen: Item | undefined): void {
    if (items !== this.items) {
      this.rows.style.height = `${items.length * ROW_HEIGHT}px`;
      this.element.scrollTop = 0;
    }
    [this.items, this.chosen, this.painted] = [items, chosen, ''];
    const top = chosen ? items.indexOf(chosen) * ROW_HEIGHT : -1;
    const { scrollTop, clientHeight } = this.element;
    if (top >= 0) {
      const nearest = Math.min(Math.max(scrollTop, top + ROW_HEIGHT - clientHeight), top);
      this.element.scrollTop = Math.abs(nearest - scrollTop) > 2 * ROW_HEIGHT ? top - clientHeight / 2 : nearest;
    }
    this.paint();
  }

  private step(event: KeyboardEvent): void {
    const page = Math.floor(this.element.clientHeight / ROW_HEIGHT);
    const offset = { ArrowDown: 1, ArrowUp: -1, PageDown: page, PageUp: -page, End: Infinity, Home: -Infinity }[
      event.key
    ];
    if (offset === undefined || event.altKey) return;
    event.preventDefault();
    const from = this.chosen ? this.items.indexOf(this.chosen) : -1;
    const next = this.items[Math.max(0, Math.min(this.items.length - 1, from + offset))];
    if (next && next !== this.chosen) amend({ object: next.address, at: undefined });
    this.chosen = next;
  }

  private paint(): void {
    const first = Math.max(0, Math.floor(this.element.scrollTop / ROW_HEIGHT) - SPARE_ROWS);
    const end = first + Math.ceil(this.element.clientHeight / ROW_HEIGHT) + 2 * SPARE_ROWS;
    // A row that is replaced between a press and its release loses the click.
    if (this.painted === `${first} ${end}`) return;
    this.painted = `${first} ${end}`;
    this.rows.style.paddingTop = `${first * ROW_HEIGHT}px`;
    this.rows.replaceChildren(...this.items.slice(first, end).map((item, offset) => this.row(item, first + offset)));
    this.element.setAttribute('aria-activedescendant', this.rows.querySelector('[aria-selected=true]')?.id ?? '');
  }

  private row(item: Item, index: number): HTMLElement {
    const { id, name, kind, status } = item;
    const characters = [...name];
    return h(
      'a',
      {
        id: `row-${id}`,
        role: 'option',
        tabindex: -1,
        href: objectLink(item),
        title: `${name}: ${status}`,
        'aria-label': `${name}, ${kind}, ${status}`,
        'aria-selected': String(item === this.chosen),
        'aria-posinset': index + 1,
        'aria-setsize': this.items.length,
      },
      h('i', { class: `mark ${status}` }),
      h(
        'span',
        { class: 'name' },
        characters.length > HEAD + TAIL + 1
          ? [...characters.slice(0, HEAD), '…', ...characters.slice(-TAIL)].join('')
          : name,
      ),
      h('small', {}, kind),
    );
  }
}
