import { words } from './keywords';
import { ParseError, type Parser } from './parser';

const XML_METHODS = words('exist modify nodes query value');

/** The diagnostic for a method, by its name in lower case. */
export function methodCode(name: string): 'xml-feature' | 'type-method' {
  return XML_METHODS.has(name) ? 'xml-feature' : 'type-method';
}

/** At the `.` or `::` before a method. */
export function refuseMethodCall(p: Parser): never {
  const method = p.peek();
  throw new ParseError(methodCode(method.key), method, `The method ${method.text} is not converted`);
}
