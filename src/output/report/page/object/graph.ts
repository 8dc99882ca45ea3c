import { objectLink, objectsLink } from '../address';
import { breakable, type Child, fewOf, figure, h } from '../dom';
import type { Estate, Item } from '../estate';
import { rankOf } from '../findings';

interface Box {
  readonly name: string;
  readonly kind: string;
  readonly style: string;
  readonly href?: string;
}

/** Whoever folds the picture away to see more code wants that for the next object too. */
let isOpen = true;

/** The object between what uses it and what it uses. Names wrap, and are never cut. */
export function graph(estate: Estate, item: Item): Child {
  const isCalled = (used: Item): number => Number(used.kind === 'procedure' || used.kind === 'function');
  const byInterest = (a: Item, b: Item): number => rankOf(a.status) - rankOf(b.status) || isCalled(b) - isCalled(a);
  const callers = item.usedBy.toSorted(byInterest).map(boxOf);
  const callees = [
    ...estate.lackedBy(item).map(({ name, kind }) => ({
      name,
      kind: `missing ${kind}`,
      style: 'missing',
      href: objectsLink({ missing: name }),
    })),
    ...estate.usesOf(item).sort(byInterest).map(boxOf),
  ];
  if (callers.length + callees.length === 0 && !item.callsItself) return undefined;

  const amount = (boxes: readonly Box[]): string =>
    boxes.length > 0 ? figure(boxes.length) : item.callsItself ? 'nothing else' : 'nothing';
  const few = innerHeight < 800 ? 3 : 5;
  const side = (boxes: readonly Box[], style: string): Child =>
    h(
      'div',
      { class: style },
      boxes.length > 0 &&
        fewOf(boxes, few, (some) =>
          h(
            'ul',
            {},
            some.map((box) => h('li', {}, node(box))),
          ),
        ),
    );
  const centre = node({ ...boxOf(item), href: undefined });
  Object.assign(centre, { id: 'centre', tabIndex: -1 });
  const picture = h(
    'details',
    { id: 'graph', open: isOpen ? '' : undefined },
    h('summary', {}, `Used by ${amount(callers)} · uses ${amount(callees)}`, item.callsItself && ' · calls itself'),
    h(
      'div',
      { class: 'picture' },
      side(callers, 'callers'),
      h('div', { class: 'centre' }, centre, item.callsItself && h('div', { class: 'loop' }, 'calls itself')),
      side(callees, 'callees'),
    ),
  );
  picture.ontoggle = () => (isOpen = picture.open);
  return picture;
}

function boxOf(item: Item): Box {
  return { name: item.name, kind: item.kind, style: item.status, href: objectLink(item) };
}

function node({ name, kind, style, href }: Box): HTMLElement {
  return h(
    href ? 'a' : 'div',
    { href, class: `node ${style}` },
    h('span', { class: 'name' }, breakable(name)),
    h('small', {}, kind),
  );
}
