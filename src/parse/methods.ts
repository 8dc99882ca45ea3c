import type { Span } from '../source';
import { words } from './keywords';
import { ParseError } from './parser';

const XML_METHODS = words('exist modify nodes query value');

/** With the number of arguments that each takes. A method's name is case-sensitive on any server. */
export const HIERARCHY_METHODS: ReadonlyMap<string, number> = new Map([
  ['GetAncestor', 1],
  ['GetDescendant', 2],
  ['GetLevel', 0],
  ['GetReparentedValue', 2],
  ['IsDescendantOf', 1],
  ['ToString', 0],
]);

export const namesakeKey = (owner: string, name: string): string => `${owner}.${name}`.toLowerCase();

const METHOD_NAMES = [...XML_METHODS, ...HIERARCHY_METHODS.keys()].join('|');
const NAMESAKE = new RegExp(
  String.raw`(?:create|alter)\s+function\s+(?:\[([^\]]+)\]|"([^"]+)"|([^\s.]+))\s*\.\s*["[]?(${METHOD_NAMES})["\]]?\s*\(`,
  'gi',
);

/**
 * The functions that a text defines under a method's name. `cfg.value('a', 'int')` calls one if it exists, and else is a
 * method of a column `cfg`. The two parse differently, and the definition may come later, so this reads the bare text.
 */
export function methodNamesakesIn(text: string): string[] {
  return Array.from(text.matchAll(NAMESAKE), ([, bracketed, quoted, bare = '', name = '']) =>
    namesakeKey(bracketed ?? quoted ?? bare, name),
  );
}

/** The diagnostic for a method, by its name in lower case. */
export function methodCode(name: string): 'xml-feature' | 'type-method' {
  return XML_METHODS.has(name) ? 'xml-feature' : 'type-method';
}

export function refuseMethod(method: Span & { readonly text: string }): never {
  throw new ParseError(methodCode(method.text.toLowerCase()), method, `The method ${method.text} is not converted`);
}

/** The name of a call that stands for a method or property of a spatial or CLR type, which its `using` names. */
export const OTHER_METHOD = 'other method';
