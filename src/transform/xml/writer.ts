import { familyOf } from '../../dialect/types';
import * as b from '../../emit/builders';
import type * as pg from '../../emit/tree';
import type { Context } from '../context';
import { markupText } from '../expressions/functions/json';
import { caseWhen, TEXT } from '../expressions/value';
import type { Part } from '../queries/parts';
import { XML_TYPE } from './places';
import { concatenated, escaped } from './results';
import type { Element, Leaf } from './row-shapes';

/** Writes a row's elements with PostgreSQL's constructors. */
export class Writer {
  constructor(
    private readonly showsNulls: boolean,
    readonly ctx: Context,
  ) {}

  element({ name, attributes, content }: Element, before: readonly pg.XmlMember[]): pg.Expression {
    const members = attributes.map(({ name, part }) => ({ name, value: this.value(part) }));
    return { kind: 'xmlElement', name, attributes: [...before, ...members], content: this.content(content, []) };
  }

  /** Content with no element around it, whose own elements must each declare the namespaces. */
  fragment(content: Element['content'], declared: readonly pg.XmlMember[]): pg.Expression {
    const pieces = this.content(content, declared, true);
    return pieces.length === 1 && pieces[0] ? b.cast(pieces[0], TEXT) : concatenated(pieces);
  }

  private value(part: Part): pg.Expression {
    if (part.type.content?.startsWith('xml')) return b.shim('xml_content', part.sql);
    return familyOf(part.type) === 'integer' ? part.sql : markupText(part, part.node, this.ctx);
  }

  private content(
    content: Element['content'],
    declared: readonly pg.XmlMember[],
    isOutermost = false,
  ): pg.Expression[] {
    const pieces: pg.Expression[] = [];
    for (const each of content) {
      const [last, next] = [pieces.at(-1), 'test' in each ? this.leaf(each, isOutermost) : this.child(each, declared)];
      if (last?.kind === 'xmlForest' && next.kind === 'xmlForest')
        pieces[pieces.length - 1] = { ...last, elements: [...last.elements, ...next.elements] };
      else pieces.push(next);
    }
    return pieces;
  }

  private leaf({ test, parts, target }: Leaf, isOutermost: boolean): pg.Expression {
    const values = parts.map((part) => this.value(part));
    const [first = b.NULL] = values;
    if (parts[0]?.type.content?.startsWith('xml')) return first;
    const value = values.length === 1 ? first : b.call('concat_ws', b.string(' '), ...values);
    const text = familyOf(parts[0]?.type ?? { base: 'null' }) === 'string' ? value : b.cast(value, TEXT);
    if (test === 'markup') return b.cast(text, XML_TYPE);
    if (test === 'cdata') return b.shim('xml_cdata', text);
    if (test === 'comment') return b.call('xmlcomment', text);
    if (test === 'processing-instruction') return b.shim('xml_instruction', b.string(target ?? ''), text);
    return isOutermost ? escaped(text, 'element') : value;
  }

  /** An element whose values are all NULL is left out, or else marked `xsi:nil`. */
  private child(element: Element, declared: readonly pg.XmlMember[]): pg.Expression {
    const { name, attributes, content } = element;
    const leaves = content.filter((each) => 'test' in each);
    const [leaf] = leaves;
    if (this.showsNulls) {
      const isNil =
        leaves.length === content.length && leaves.length > 0 && noValueIn(leaves.flatMap(({ parts }) => parts));
      const written = this.element(element, declared);
      if (!isNil || written.kind !== 'xmlElement') return written;
      return {
        ...written,
        attributes: [...written.attributes, { name: 'xsi:nil', value: caseWhen(isNil, b.string('true')) }],
      };
    }
    if (leaf?.parts.length === 1 && content.length === 1 && attributes.length + declared.length === 0)
      return { kind: 'xmlForest', elements: [{ name, value: this.leaf(leaf, false) }] };
    const isEmpty = noValueIn(partsIn(element));
    const written = this.element(element, declared);
    return isEmpty ? caseWhen(b.not(isEmpty), written) : written;
  }
}

function partsIn({ attributes, content }: Element): Part[] {
  return [
    ...attributes.map(({ part }) => part),
    ...content.flatMap((each) => ('test' in each ? each.parts : partsIn(each))),
  ];
}

/** Undefined where one of them cannot be NULL. */
function noValueIn(parts: readonly Part[]): pg.Expression | undefined {
  return parts.every(({ nullable }) => nullable) ? b.and(parts.map(({ sql }) => b.isNull(sql))) : undefined;
}
