export type Child = Node | string | false | undefined | readonly Child[];
type Attributes = Readonly<Record<string, string | number | undefined>>;

/** Strings become text nodes. The page never parses markup, so no source text can become any. */
export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  return fill(document.createElement(tag), attributes, children);
}

function fill<E extends Element>(element: E, attributes: Attributes, children: readonly Child[]): E {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined) element.setAttribute(name, String(value));
  }
  for (const child of children) {
    if (typeof child === 'string' || child instanceof Node) element.append(child);
    else if (child) fill(element, {}, child);
  }
  return element;
}

export function table(headings: readonly string[], rows: readonly (readonly Child[])[]): HTMLElement {
  const head = h('tr', {}, ...headings.map((text) => h('th', { scope: 'col' }, text)));
  const body = rows.map((cells) => h('tr', {}, ...cells.map((cell) => h('td', {}, cell))));
  return h('table', {}, h('thead', {}, head), h('tbody', {}, body));
}

/** Shows the first few of a long list, and the rest on request. The button stays, and so keeps the focus. */
export function fewOf<T>(items: readonly T[], few: number, show: (items: readonly T[]) => Child): HTMLElement {
  // The button would take the room of the one that it hides.
  if (items.length <= few + 1) return h('div', {}, show(items));
  const part = h('div', {}, show(items.slice(0, few)));
  const more = button('more', `Show all ${figure(items.length)}`, () => {
    const isWhole = more.ariaExpanded !== 'true';
    part.replaceChildren(h('div', {}, show(isWhole ? items : items.slice(0, few))));
    more.ariaExpanded = String(isWhole);
    more.textContent = isWhole ? 'Show fewer' : `Show all ${figure(items.length)}`;
  });
  more.ariaExpanded = 'false';
  return h('div', {}, part, more);
}

export function button(style: string, text: Child, onclick: () => void): HTMLButtonElement {
  return Object.assign(h('button', { class: style }, text), { onclick });
}

export function section(title: string, id: string, ...content: Child[]): HTMLElement {
  return h('section', { id }, h('h2', {}, title), content);
}

/** A view's heading, which takes the focus when the view opens. */
export function heading(text: Child, style?: string): HTMLElement {
  return h('h1', { tabindex: -1, class: style }, text);
}

export function card(
  style: string,
  href: string | undefined,
  count: number,
  title: string,
  meaning: string,
): HTMLElement {
  const text = [h('strong', {}, figure(count)), h('span', {}, title), h('small', {}, meaning)];
  return h(href === undefined ? 'div' : 'a', { class: `card ${style}`, href }, text);
}

/** A name that can wrap between its words. */
export function breakable(name: string): Child {
  return name.split(/(?<=[_/])|(?<=[a-z])(?=[A-Z])/).map((part, index) => [index > 0 && h('wbr'), part]);
}

export function figure(count: number): string {
  return count.toLocaleString('en-US');
}

export function counted(count: number, noun: string): string {
  return `${figure(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function badge(text: string, style = text.replaceAll(' ', '-')): HTMLElement {
  return h('span', { class: `badge ${style}` }, text);
}

/** The manual marks code with backquotes. */
export function prose(text: string): Child {
  return text.split('`').map((part, index) => (index % 2 === 1 ? h('code', {}, part) : part));
}
