import { hasOption } from '../../analyze/queries/structured';
import { NotConverted } from '../../diagnostics';
import { familyOf } from '../../dialect/types';
import type * as ast from '../../parse/tree';
import type { Span } from '../../source';
import type { Part } from '../queries/parts';

/** The element that `for xml` makes of each row. */
export interface Element {
  readonly name: string;
  readonly attributes: { readonly name: string; readonly part: Part }[];
  readonly content: (Element | Leaf)[];
}

export interface Leaf {
  readonly test: 'node' | 'data' | 'comment' | 'processing-instruction' | 'markup' | 'cdata';
  /** Several only for `data()`, whose neighbours are joined by blanks. */
  readonly parts: Part[];
  /** Of a processing instruction. */
  readonly target?: string;
}

/** PostgreSQL takes an XML name as an identifier, and would cut a longer one. */
const MAX_NAME_BYTES = 63;

const refusal = (at: Span, message: string): NotConverted => new NotConverted('structured-result', at, message);

function requireShort(name: string, at: Span): string {
  if (Buffer.byteLength(name) > MAX_NAME_BYTES) throw refusal(at, `The XML name ${name} is too long for PostgreSQL.`);
  return name;
}

export function requireName(name: string, at: Span): string {
  if (!/^[\p{L}_][\p{L}\p{M}\p{N}_.:-]*$/u.test(name)) throw refusal(at, `'${name}' is no name in XML.`);
  return requireShort(name, at);
}

const elementOf = (name: string): Element => ({ name, attributes: [], content: [] });

/** For `raw` and `auto`, where each column is an attribute, or an element. */
export function namedRow(name: string, parts: readonly Part[], clause: ast.ForClause): Element {
  const row = elementOf(requireShort(name, clause));
  for (const part of parts) {
    const { label, type, node } = part;
    const leaf: Leaf = { test: 'node', parts: [part] };
    requireEncoding(part, clause);
    if (label === '' && type.content !== 'xml') throw refusal(node, 'A column of for xml raw or auto has no name.');
    requireShort(label, node);
    if (label === '') row.content.push(leaf);
    else if (hasOption(clause, 'elements') || type.content === 'xml')
      row.content.push({ ...elementOf(label), content: [leaf] });
    else addAttribute(row, label, part);
  }
  return row;
}

function addAttribute({ attributes }: Element, name: string, part: Part): void {
  if (attributes.some((each) => each.name === name)) throw refusal(part.node, `The attribute ${name} is repeated.`);
  attributes.push({ name, part });
}

/** For `path`, where a column's name is its place: `a/b`, `a/@c`, `a/text()`. Neighbours share what they can. */
export function pathRow(name: string, parts: readonly Part[], clause: ast.ForClause): Element {
  const row = elementOf(name && requireName(name, clause));
  for (const part of parts) {
    const steps = part.label.split('/');
    const last = /^$|^@|^\*$|\)$/.test(steps.at(-1) ?? '') ? (steps.pop() ?? '') : '';
    const parent = steps.reduce((outer, step) => childNamed(requireName(step, part.node), outer), row);
    if (!last.startsWith('@')) addLeaf(parent, last, part);
    else if (parent.content.length > 0)
      throw refusal(part.node, `${part.label} comes after the content of its element.`);
    else addAttribute(parent, requireName(last.slice(1), part.node), part);
  }
  return row;
}

function childNamed(name: string, { content }: Element): Element {
  const last = content.at(-1);
  if (last && 'name' in last && last.name === name) return last;
  const child = elementOf(name);
  content.push(child);
  return child;
}

function addLeaf({ content }: Element, step: string, part: Part): void {
  const last = content.at(-1);
  const target = /^processing-instruction\((.+)\)$/.exec(step)?.[1];
  if (target) content.push({ test: 'processing-instruction', parts: [part], target: requireName(target, part.node) });
  else if (step === 'data()' && last && 'test' in last && last.test === 'data') last.parts.push(part);
  else if (step === 'data()') content.push({ test: 'data', parts: [part] });
  else if (step === 'comment()') content.push({ test: 'comment', parts: [part] });
  else if (['', '*', 'text()', 'node()'].includes(step)) content.push({ test: 'node', parts: [part] });
  else throw refusal(part.node, `'${step}' is no name in XML.`);
}

/** For `explicit`, the element of each tag. A column is named `element!tag!member!directive`. */
export function taggedRows(parts: readonly Part[], clause: ast.ForClause): Map<number, Element> {
  const rows = new Map<number, Element>();
  for (const part of parts) {
    const [name = '', tag = '', member = '', written = ''] = part.label.split('!');
    const directive = written.toLowerCase();
    if (!/^\d+$/.test(tag)) throw refusal(part.node, `${part.label} is no column of for xml explicit.`);
    const row = rows.get(Number(tag)) ?? elementOf(requireName(name, part.node));
    rows.set(Number(tag), row);
    if (directive === 'hide') continue;
    const isAttribute = ['', 'id', 'idref'].includes(directive);
    if (!isAttribute && !['element', 'xml', 'cdata'].includes(directive))
      throw refusal(part.node, `The directive ${written} of for xml explicit is not converted.`);
    requireEncoding(part, clause);
    const test =
      directive === 'xml' ? 'markup' : directive === 'cdata' && !hasOption(clause, 'type') ? 'cdata' : 'node';
    const leaf: Leaf = { test, parts: [part] };
    if (member === '') row.content.push(leaf);
    else if (isAttribute && part.type.content !== 'xml') addAttribute(row, requireName(member, part.node), part);
    else row.content.push({ ...elementOf(requireName(member, part.node)), content: [leaf] });
  }
  return rows;
}

function requireEncoding({ type, node }: Part, clause: ast.ForClause): void {
  if (familyOf(type) === 'binary' && !hasOption(clause, 'base64'))
    throw refusal(node, 'Bytes need `binary base64`, but in for xml path.');
}
