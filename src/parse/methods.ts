import type { Span } from '../source';
import { words } from './keywords';
import { ParseError } from './parser';

const XML_METHODS = words('exist modify nodes query value');

/** The diagnostic for a method, by its name in lower case. */
export function methodCode(name: string): 'xml-feature' | 'type-method' {
  return XML_METHODS.has(name) ? 'xml-feature' : 'type-method';
}

export function refuseMethod(method: Span & { readonly text: string }): never {
  throw new ParseError(methodCode(method.text.toLowerCase()), method, `The method ${method.text} is not converted`);
}

/** The name of a call that stands for a method or property of a spatial or CLR type, which its `using` names. */
export const OTHER_METHOD = 'other method';
