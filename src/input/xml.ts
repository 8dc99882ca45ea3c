// As much of XML as an SSDT project or a bcp format file uses.

export interface Element {
  readonly name: string;
  readonly attributes: ReadonlyMap<string, string>;
  readonly content: string;
  readonly offset: number;
}

/** Lines and offsets stay as they were. */
export function withoutComments(text: string): string {
  return text.replaceAll(/<!--[^]*?-->/g, (comment) => comment.replaceAll(/./g, ' '));
}

/** The elements of these names, none of which may hold another. */
export function elementsIn(text: string, names: readonly string[]): Element[] {
  const opener = new RegExp(String.raw`<(${names.join('|')})((?:\s+[\w:]+\s*=\s*(?:"[^"<]*"|'[^'<]*'))*)\s*(/?)>`, 'g');
  const openers = [...text.matchAll(opener)];
  return openers.map(({ 0: whole, 1: name = '', 2: list = '', 3: slash, index }, place) => {
    const rest = slash ? '' : text.slice(index + whole.length, openers[place + 1]?.index);
    const pairs = [...list.matchAll(/([\w:]+)\s*=\s*(?:"([^"]*)"|'([^']*)')/g)];
    const attributes = new Map(pairs.map(([, key = '', double, single]) => [key, unescaped(double ?? single ?? '')]));
    return { name, attributes, content: (rest.split(`</${name}`, 1)[0] ?? '').trim(), offset: index };
  });
}

const ENTITIES: Readonly<Record<string, string>> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

export function unescaped(text: string): string {
  return text.replaceAll(/&(\w+);/g, (whole, name: string) => ENTITIES[name] ?? whole);
}
