import { objectLink } from './address';
import { breakable, type Child, figure, h } from './dom';
import type { Item } from './estate';

export function linkTo(item: Item): HTMLElement {
  return h('a', { class: 'name', href: objectLink(item) }, breakable(item.name));
}

/** The first few, and a link to a list of them all. */
export function linksTo(items: readonly Item[], few: number, all?: string): Child {
  const rest = items.length > few && h(all ? 'a' : 'span', { href: all }, `and ${figure(items.length - few)} more`);
  return h('span', { class: 'links' }, items.slice(0, few).map(linkTo), rest);
}
