import { type Address, amend, type Filter, FILTERS, isFiltered } from './address';
import { button, h } from './dom';
import type { Estate } from './estate';

type Choices = readonly (readonly [value: string, label: string])[];

/** The filters that only a link sets. */
const CHIPS = { missing: 'Lacks', group: 'Moves with', waits: 'Waits for' } as const;

/** The search box and filters, which the list of objects and the work list share. */
export class Filters {
  readonly element: HTMLElement;
  readonly search = h('input', { type: 'search', placeholder: 'Search  ( / )', 'aria-label': 'Search' });
  private readonly controls = new Map<Filter, HTMLInputElement | HTMLSelectElement>();
  private readonly chips = h('div', { class: 'chips' });

  constructor({ items, causes, report }: Estate) {
    const plain = (...values: string[]): Choices => values.map((value) => [value, value]);
    const states = [
      ...(report.progress ? ['new', 'settled', 'changed'] : []),
      ...(report.exercisedBy === undefined ? [] : ['exercised', 'not exercised', 'not counted']),
    ];
    this.element = h(
      'div',
      { id: 'filters', role: 'search' },
      this.control('search', this.search),
      this.choice('in', 'Where to search', 'names', [['code', 'code too']]),
      this.choice('status', 'Status', 'Any status', [
        ['open', 'review or manual'],
        ...plain('converted', 'review', 'manual', ...(report.verifiedOn === undefined ? [] : ['failed'])),
      ]),
      this.choice('kind', 'Kind', 'Any kind', plain(...[...new Set(items.map(({ kind }) => kind))].sort())),
      this.choice('cause', 'Cause', 'Any cause', plain(...causes.map(({ code }) => code).sort())),
      this.choice('only', 'Progress', 'Any progress', [
        ['ready', 'can move now'],
        ['waiting', 'must wait'],
        ...plain(...states),
      ]),
      this.chips,
    );
  }

  show(address: Address): void {
    for (const [filter, control] of this.controls) {
      const value = address[filter] ?? '';
      // A link can name a cause that has been settled since. The box must still say why the list is empty.
      if (control instanceof HTMLSelectElement && ![...control.options].some((option) => option.value === value))
        control.append(h('option', { value }, value));
      if (control.value !== value) control.value = value;
      control.classList.toggle('set', value !== '');
    }
    const clearing = (text: string, style: string, filters: readonly string[]): HTMLElement =>
      button(style, text, () => {
        this.search.focus();
        amend(Object.fromEntries(filters.map((filter) => [filter, undefined])));
      });
    const chips = (['missing', 'group', 'waits'] as const).flatMap((filter) =>
      address[filter] ? clearing(`${CHIPS[filter]} ${address[filter]} ×`, 'chip', [filter]) : [],
    );
    const shown = [...chips, ...(isFiltered(address) ? [clearing('Clear the filters', 'more', FILTERS)] : [])];
    if (shown.map((chip) => chip.textContent).join('') !== this.chips.textContent) this.chips.replaceChildren(...shown);
  }

  private control(filter: Filter, control: HTMLInputElement | HTMLSelectElement): HTMLElement {
    this.controls.set(filter, control);
    control.name = filter;
    control.oninput = () => amend({ object: undefined, at: undefined, [filter]: control.value });
    return control;
  }

  private choice(filter: Filter, label: string, any: string, choices: Choices): HTMLElement {
    const options = [['', any], ...choices].map(([value, text]) => h('option', { value }, text));
    return this.control(filter, h('select', { 'aria-label': label }, options));
  }
}

/** The filters in words, for paper. */
export function describeFilters(address: Address): string {
  const names: Record<Filter, string> = {
    search: 'Search',
    in: 'In',
    status: 'Status',
    kind: 'Kind',
    cause: 'Cause',
    only: 'Progress',
    ...CHIPS,
  };
  const valueOf = (filter: Filter): string | undefined =>
    filter === 'status' && address.status === 'open' ? 'review or manual' : address[filter];
  return FILTERS.flatMap((filter) => (address[filter] ? `${names[filter]}: ${valueOf(filter)}` : [])).join(' · ');
}
