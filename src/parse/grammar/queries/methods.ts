import { words } from '../../keywords';
import { HIERARCHY_METHODS, namesakeKey, OTHER_METHOD, refuseMethod } from '../../methods';
import { ParseError, Parser } from '../../parser';
import type * as ast from '../../tree';
import { isName, isWord, type Part, parseName, parseString, toColumn } from '../common/names';
import { option } from '../common/options';
import { parseDataType } from '../common/types';
import { parseXQuery } from '../xquery';
import { bareCall } from './calls';
import { parseValue, stringLiteral } from './values';

const XML_READERS = words('exist query value');

const HIERARCHY_MAKERS: ReadonlyMap<string, number> = new Map([
  ['GetRoot', 0],
  ['Parse', 1],
]);

const atLiteral = ({ type }: Parser['token']): boolean => type === 'string' || type === 'national-string';

/** `t.doc.value(…)` reads like a function of a schema `doc`. At the `(`, this gives the column, if it is a method. */
export function receiverIn(p: Parser, parts: readonly Part[]): ast.ColumnReference | undefined {
  const [owner, name = ''] = [parts.at(-2)?.text.toLowerCase(), parts.at(-1)?.text];
  if (!p.syntax.hasTypeMethods || !owner || owner === 'dbo') return undefined;
  if (p.syntax.methodNamesakes?.has(namesakeKey(owner, name))) return undefined;
  const isXml = (XML_READERS.has(name) || name === 'nodes') && atLiteral(p.peek());
  const count = HIERARCHY_METHODS.get(name);
  const isHierarchy = count !== undefined && (count === 0) === (p.peek().key === ')');
  return isXml || isHierarchy ? toColumn(p, parts.slice(0, -1)) : undefined;
}

/** Whatever methods follow a value, as in `@node.GetAncestor(1).ToString()`. */
export function parseMethods(p: Parser, receiver: ast.Expression): ast.Expression {
  let value = receiver;
  for (let count = 0; p.at('.') || p.at('::'); count++) {
    p.checkNesting(count);
    const isStatic = p.take().key === '::';
    const method = p.take();
    if (!p.syntax.hasTypeMethods || (!isName(method) && !isWord(method))) refuseMethod(method);
    value = isStatic ? parseMaker(p, value, method) : parseMethod(p, value, method);
  }
  return value;
}

function parseMaker(p: Parser, type: ast.Expression, method: Part): ast.Call {
  const isHierarchy = type.kind === 'column' && type.name.toLowerCase() === 'hierarchyid';
  return parseTypeCall(p, type, method, isHierarchy ? HIERARCHY_MAKERS.get(method.text) : undefined, []);
}

/** After the method's name. */
export function parseMethod(p: Parser, receiver: ast.Expression, method: Part): ast.Expression {
  if (method.text === 'value' && p.at('(')) return parseXmlValue(p, receiver);
  if (XML_READERS.has(method.text) && p.at('(')) return parseXmlMethod(p, receiver, method.text);
  return parseTypeCall(p, receiver, method, HIERARCHY_METHODS.get(method.text), [receiver]);
}

/** A method that is not hierarchyid's is refused later, so that it costs a table only its default or its check. */
function parseTypeCall(
  p: Parser,
  before: ast.Expression,
  method: Part,
  count: number | undefined,
  receivers: readonly ast.Expression[],
): ast.Call {
  const hasArguments = p.at('(') && p.peek().key !== 'select';
  const args = hasArguments ? p.parenthesized(() => (p.at(')') ? [] : p.list(parseValue))) : [];
  if (!hasArguments || count !== args.length)
    return { ...methodCall(p, before, OTHER_METHOD, [...receivers, ...args]), using: method.text };
  return methodCall(p, before, `hierarchyid ${method.text.toLowerCase()}`, [...receivers, ...args]);
}

function methodCall(p: Parser, { start }: ast.Expression, name: string, args: readonly ast.Expression[]): ast.Call {
  return { ...bareCall({ kind: 'object-name', name, start, end: p.previousEnd }), args };
}

/** `exist`, `query`, `nodes` or `modify`. */
export function parseXmlMethod(p: Parser, receiver: ast.Expression, method: string): ast.Call {
  const query = p.parenthesized(takeLiteral);
  return xmlCall(p, receiver, method, query);
}

function xmlCall(p: Parser, receiver: ast.Expression, method: string, query: ast.StringLiteral): ast.Call {
  const { xquery, references } = parseXQuery(query, p.xmlNamespaces, method === 'modify');
  return { ...methodCall(p, receiver, `xml ${method}`, [receiver, ...references]), xquery };
}

function takeLiteral(p: Parser): ast.StringLiteral {
  if (atLiteral(p.token)) return stringLiteral(p.take());
  throw new ParseError('syntax-error', p.token, 'A method of xml takes only a string literal');
}

/** The method gives text, which converts to the type that it names. Bytes and moments are spelled as XML has them. */
function parseXmlValue(p: Parser, receiver: ast.Expression): ast.Convert {
  p.expect('(');
  const query = takeLiteral(p);
  p.expect(',');
  const { start, end } = takeLiteral(p);
  const inside = { start: p.text.indexOf("'", start) + 1, end: end - 1 };
  const type = parseDataType(new Parser(p.text, inside, p.syntax, p.quotedIdentifiers, new Map()));
  p.expect(')');
  const using = /char$/i.test(type.name) ? 'string' : undefined;
  const text = joinedText(p, receiver, query) ?? { ...xmlCall(p, receiver, 'value', query), using };
  const reader = /binary$/i.test(type.name)
    ? 'xml bytes'
    : /^(small)?datetime$/i.test(type.name)
      ? 'xml moment'
      : undefined;
  const operand = reader ? methodCall(p, receiver, reader, [text]) : text;
  return { kind: 'convert', type, operand, orNull: false, start: receiver.start, end: p.previousEnd };
}

const WHOLE_TEXT = words('. .[1]');
const FIRST_TEXT = words('(./text())[1] ./text()[1] text()[1] (text())[1]');

/** `(select … for xml path(''), type).value('.', 'varchar(max)')` is how older code joins strings. It needs no XML. */
function joinedText(p: Parser, receiver: ast.Expression, path: ast.StringLiteral): ast.Subquery | undefined {
  if (receiver.kind !== 'subquery') return undefined;
  const { query } = receiver;
  const { body, for: clause } = query;
  if (clause?.mode !== 'xml') return undefined;
  const isText = (item: ast.SelectItem): boolean =>
    item.kind === 'value-item' && (item.alias === undefined ? item.value.kind !== 'column' : item.alias === 'text()');
  const hasNoElements =
    body.kind === 'select' &&
    body.items.every(isText) &&
    clause.options?.every(({ name, value }) => name === 'type' || (name === 'path' && value === ''));
  if (!WHOLE_TEXT.has(path.value.trim()) && !(hasNoElements && FIRST_TEXT.has(path.value.trim()))) return undefined;
  const options = [...(clause.options ?? []), option(p, path.start, 'value')];
  return { ...receiver, query: { ...query, for: { ...clause, options } } };
}

/** Reads `with xmlnamespaces (…)`, which holds to the end of what `parse` reads. That is told if a comma follows. */
export function withXmlNamespaces<Inner>(p: Parser, parse: (continues: boolean) => Inner): Inner {
  if (!p.at('with', 'xmlnamespaces', '(')) return parse(false);
  p.accept('with', 'xmlnamespaces');
  const outer = p.xmlNamespaces;
  p.xmlNamespaces = p.parenthesizedList(parseNamespace);
  try {
    return parse(p.accept(','));
  } finally {
    p.xmlNamespaces = outer;
  }
}

function parseNamespace(p: Parser): ast.XmlNamespace {
  if (p.accept('default')) return { prefix: '', uri: parseString(p) };
  const uri = parseString(p);
  p.expect('as');
  return { prefix: parseName(p), uri };
}
