import { type Address, currentAddress, filtersOf, link } from './address';
import { Detail, gone } from './object/detail';
import { counted, h } from './dom';
import type { Estate, Item } from './estate';
import type { Filters } from './filters';
import { ObjectList } from './list';

/** The list of objects with its filters, beside the chosen object. */
export class ObjectBrowser {
  private readonly count = h('span', { id: 'count', role: 'status' });
  private readonly toWorkList = h('a', {}, 'With their causes');
  private readonly pane = h('article', { id: 'object' });
  private readonly list = new ObjectList(() => this.pane.querySelector('h1')?.focus());
  private readonly aside = h(
    'aside',
    {},
    h('p', { id: 'tally', class: 'quiet' }, this.count, this.toWorkList),
    this.list.element,
  );
  readonly element = h('div', { class: 'browser' }, this.aside, this.pane);
  private detail: Detail | undefined;

  constructor(
    private readonly estate: Estate,
    private readonly filters: Filters,
  ) {
    filters.search.onkeydown = (event) => {
      if (!this.element.isConnected || (event.key !== 'Enter' && event.key !== 'ArrowDown')) return;
      event.preventDefault();
      this.list.element.focus();
    };
  }

  async show(address: Address, matches: readonly Item[]): Promise<void> {
    if (this.filters.element.parentNode !== this.aside) this.aside.prepend(this.filters.element);
    this.count.textContent = counted(matches.length, 'object');
    this.toWorkList.href = link({ ...address, view: 'work' });
    const isNamed = address.object !== undefined || address.id !== undefined;
    const item = isNamed ? this.estate.at(address.object) : matches[0];
    this.list.show(matches, item);
    if (!item) {
      this.detail = undefined;
      return this.pane.replaceChildren(
        isNamed ? gone(this.estate, address.object) : h('p', { class: 'quiet' }, 'No object matches.'),
      );
    }
    // Its links carry the filters.
    const filters = link(filtersOf(address));
    if (this.detail?.item !== item || this.detail.filters !== filters) {
      const text = await this.estate.textOf(item);
      if (address !== currentAddress()) return;
      this.detail = new Detail(this.estate, item, text, filters);
      this.pane.replaceChildren(this.detail.element);
      this.pane.scrollTop = 0;
    }
    this.detail.sides.mark(address.at);
  }

  prepareToPrint(): void {
    this.detail?.sides.buildAll();
  }
}
