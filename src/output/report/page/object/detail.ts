import { amend, objectsLink } from '../address';
import { badge, breakable, button, type Child, fewOf, h, heading } from '../dom';
import type { Estate, Item } from '../estate';
import { describeChange, type Folded, folded } from '../findings';
import { graph } from './graph';
import { linksTo } from '../links';
import type { Finding, ObjectText } from '../model';
import { explanation } from '../overview';
import { Sides } from './sides';

/** One object: why it needs work, what it is tied to, and both of its texts. */
export class Detail {
  readonly element: HTMLElement;
  readonly sides: Sides;

  constructor(
    private readonly estate: Estate,
    readonly item: Item,
    text: ObjectText,
    readonly filters: string,
  ) {
    this.sides = new Sides(estate, item, text);
    const problems = folded(item.diagnostics).map((alike) => this.problem(alike));
    this.element = h(
      'div',
      {},
      this.header(),
      problems.length > 0 && h('ul', { id: 'problems', class: problems.length > 3 ? 'many' : undefined }, problems),
      graph(estate, item),
      this.sides.element,
    );
  }

  private header(): HTMLElement {
    const { id, name, kind, status, verdict, overridden, exercise, change, targets } = this.item;
    const { readiness } = this.estate;
    const obstacles = this.estate.withIds(readiness.waitsFor(id).filter((other) => other !== id));
    const isGrouped = readiness.groupOf(id) !== undefined;
    return h(
      'header',
      { id: 'about' },
      heading(breakable(name), 'name'),
      [status, verdict, overridden && 'overridden', exercise].map((text) => text && badge(text)),
      change && Object.assign(badge(change.kind), { title: describeChange(change, status) }),
      h('span', { class: 'quiet' }, kind, targets[0] && [' → ', h('code', {}, targets[0])]),
      h(
        'span',
        { id: 'readiness', class: 'quiet' },
        readiness.isReady(id) &&
          (isGrouped
            ? h(
                'a',
                { href: objectsLink({ group: this.item.address, object: this.item.address }) },
                'Can move with its group',
              )
            : 'Can move now'),
        obstacles.length > 0 && ['Waits for ', linksTo(obstacles, 2)],
      ),
    );
  }

  private problem(alike: Folded): HTMLElement {
    const [{ level, code, message }] = alike;
    const cause = this.estate.report.causes[code];
    const text = [message, h('code', { class: 'code' }, code)];
    const body = cause ? h('details', {}, h('summary', {}, text), explanation(cause)) : h('div', {}, text);
    const places = fewOf(alike, 4, (few) => few.map((finding, index) => this.place(finding, index === 0)));
    return h('li', {}, badge(level), body, Object.assign(places, { className: 'places' }));
  }

  private place({ file, line }: Finding, isFirst: boolean): Child {
    const text =
      file === this.item.file ? `${isFirst ? 'line ' : ''}${line}` : `${file.replace(/.*[\\/]/, '')}:${line}`;
    const place = this.sides.has(file, line)
      ? button('place', text, () => amend({ object: this.item.address, at: `${file}:${line}` }))
      : h('span', { class: 'place' }, text);
    return Object.assign(place, { title: `${file}:${line}` });
  }
}

/** For a link to an object that this report does not have. Without an address, the link has only a position. */
export function gone(estate: Estate, address: string | undefined): HTMLElement {
  if (address === undefined) {
    const text =
      'It gives only a position in the list, where another object may now stand. Search for the object by name.';
    return h('div', { id: 'gone' }, heading('This link is from an older report'), h('p', {}, text));
  }
  // Without its owner, database and file.
  const bare = (name: string): string =>
    name
      .replace(/@.*|^type:|[[\]"]/g, '')
      .replace(/:\w+$|^.*\.(?!.*:\w+$)/, '')
      .toLowerCase();
  const alike = estate.items.filter((item) => bare(item.address) === bare(address));
  const before = estate.report.progress?.gone.find(({ name }) => name === address.replace(/^type:/, ''));
  return h(
    'div',
    { id: 'gone' },
    heading([h('span', { class: 'name' }, address), ' is not in this report']),
    h(
      'p',
      {},
      before
        ? `It was a ${before.kind} in ${estate.report.progress?.since}, and has gone since.`
        : 'It may have been renamed, moved, dropped or excluded since the link was made.',
    ),
    alike.length > 0 && h('p', {}, 'These have a like name: ', linksTo(alike, 20)),
  );
}
