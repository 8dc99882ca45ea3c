import { hasOption } from '../../analyze/queries/structured';
import { isLarge } from '../../analyze/queries/tables';
import type { Table } from '../../analyze/scope';
import { NotConverted } from '../../diagnostics';
import { familyOf } from '../../dialect/types';
import * as b from '../../emit/builders';
import type * as pg from '../../emit/tree';
import type * as ast from '../../parse/tree';
import type { Context } from '../context';
import { markupText } from '../expressions/functions/json';
import { BINARY_ORDER } from '../expressions/type-mapping';
import { caseWhen, TEXT } from '../expressions/value';
import { levelsOf, type Part } from '../queries/parts';
import { ROOT } from './paths';
import { concatenated, declarationName, escaped } from './results';
import { type Element, type Leaf, namedRow, pathRow, requireName } from './row-shapes';
import { path, pathSql } from './xpath';

const SCHEMA_INSTANCE: ast.XmlNamespace = { prefix: 'xsi', uri: 'http://www.w3.org/2001/XMLSchema-instance' };

/** The one value that `for xml` makes of all the rows, or NULL if there are none. `tables` are those of the `from`. */
export function forXml(
  parts: readonly Part[],
  clause: ast.ForClause,
  tables: readonly Table[],
  ctx: Context,
): pg.Expression {
  const isRead = hasOption(clause, 'value');
  const joined = joinedText(parts, clause, ctx);
  if (joined) return isRead ? joined : b.shim('xml_text', joined);

  const showsNulls = hasOption(clause, 'xsinil');
  const namespaces = [...(showsNulls ? [SCHEMA_INSTANCE] : []), ...(clause.namespaces ?? []).toReversed()];
  const root = clause.options?.find(({ name }) => name === 'root');
  const declared = namespaces.map((each) => ({ name: declarationName(each), value: b.string(each.uri) }));
  const writer = new Writer(showsNulls, ctx);
  let markup = hasOption(clause, 'auto')
    ? autoRows(parts, clause, tables, root ? [] : declared, writer)
    : plainRows(parts, clause, root ? [] : declared, writer);
  if (root) {
    const name = requireName(root.value || 'root', clause);
    const attributes = declared.flatMap((each) => path` ${each.name}="${[escaped(each.value, 'attribute')]}"`);
    markup = b.shim('xml_root', b.string(name), markup, declared.length > 0 ? pathSql(attributes) : undefined);
  }
  if (isRead) return b.shim('xml_value', b.shim('xml_document', b.shim('xml_stored', markup)), pathSql(ROOT.text));
  return b.shim(hasOption(clause, 'type') ? 'xml_stored' : 'xml_written', markup);
}

const rowName = ({ options }: ast.ForClause): string =>
  options?.find(({ name }) => name === 'path' || name === 'raw')?.value ?? 'row';

/** `for xml path('')` over texts only joins strings, and so does any path whose text `.value('.', …)` reads back. */
function joinedText(parts: readonly Part[], clause: ast.ForClause, ctx: Context): pg.Expression | undefined {
  const isRead = hasOption(clause, 'value');
  const isBare = rowName(clause) === '' && clause.options?.length === 1;
  const isData = rowName(clause) === '' && parts.every(({ label }) => label === 'data()');
  const isText = ({ label, type }: Part): boolean =>
    !type.content && (isData || ['', '*', 'text()'].includes(label) || (isRead && /^\w+$/.test(label)));
  if (!hasOption(clause, 'path') || !(isRead || isBare) || !parts.every(isText)) return undefined;
  const values = parts.map((part) => markupText(part, part.node, ctx));
  const separator = b.string(isData ? ' ' : '');
  const [only] = values;
  return b.call(
    'string_agg',
    only && values.length === 1 ? only : b.call('concat_ws', separator, ...values),
    separator,
  );
}

/** PostgreSQL's `xmlagg` copies all that it has at each row, so the rows are joined as text. */
const aggregated = (row: pg.Expression, separator = ''): pg.Expression =>
  b.call('string_agg', row, b.string(separator));

function plainRows(
  parts: readonly Part[],
  clause: ast.ForClause,
  declared: readonly pg.XmlMember[],
  writer: Writer,
): pg.Expression {
  const name = rowName(clause);
  const isPath = hasOption(clause, 'path');
  const row = isPath ? pathRow(name, parts, clause) : namedRow(name, parts, clause);
  let rows: pg.Expression;
  if (name !== '') rows = aggregated(b.cast(writer.element(row, declared), TEXT));
  else {
    if (row.attributes.length > 0)
      throw new NotConverted('structured-result', clause, 'An attribute needs a row’s element.');
    const isData = [row.content[0], row.content.at(-1)].every((each) => each && 'test' in each && each.test === 'data');
    const content = writer.fragment(row.content, declared);
    // Rows with no content still make a root.
    const mayBeNull = content.kind === 'cast' && hasOption(clause, 'root');
    rows = aggregated(mayBeNull ? b.call('coalesce', content, b.string('')) : content, isData ? ' ' : '');
  }
  // PostgreSQL escapes the `_x` of any name, as only `raw` and `auto` do.
  if (!isPath || ![name, ...parts.map(({ label }) => label)].some((each) => each.includes('_x'))) return rows;
  return b.call('replace', { kind: 'collate', operand: rows, collation: BINARY_ORDER }, ...b.strings('_x005F_x', '_x'));
}

function autoRows(
  parts: readonly Part[],
  clause: ast.ForClause,
  tables: readonly Table[],
  declared: readonly pg.XmlMember[],
  writer: Writer,
): pg.Expression {
  const found = levelsOf(parts, writer.ctx);
  const levels = found.length > 0 ? found : tables.slice(0, 1).map((table) => ({ table, parts }));
  const elements = levels.map(({ table, parts: own }, depth) =>
    b.cast(writer.element(namedRow(elementName(table), own, clause), depth === 0 ? declared : []), TEXT),
  );
  const [only] = elements;
  if (!only) throw new NotConverted('structured-result', clause, 'for xml auto needs a table.');
  if (elements.length === 1) return aggregated(only);
  // The source does not compare large values, and takes them to differ.
  const shared = levels.findIndex(
    (level, depth) => depth === levels.length - 1 || level.parts.some(({ type }) => isLarge(type)),
  );
  return b.shim('xml_nested', b.call('array_agg', { kind: 'array', elements }), b.number(shared));
}

function elementName({ name, node, correlated }: Table): string {
  if (correlated || node?.kind !== 'table') return name;
  return [node.name.database, node.name.owner, name].filter((part) => part !== undefined).join('.');
}

/** Writes a row's elements with PostgreSQL's constructors. */
class Writer {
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
    if (test === 'comment') return b.call('xmlcomment', text);
    if (test === 'processing-instruction') return b.cast(pathSql(path`<?${target ?? ''} ${[text]}?>`), b.type('xml'));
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
