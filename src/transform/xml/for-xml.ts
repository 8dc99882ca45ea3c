import { hasOption } from '../../analyze/queries/structured';
import { isLarge } from '../../analyze/queries/tables';
import type { Table } from '../../analyze/scope';
import { NotConverted } from '../../diagnostics';
import * as b from '../../emit/builders';
import type * as pg from '../../emit/tree';
import type * as ast from '../../parse/tree';
import type { Context } from '../context';
import { markupText } from '../expressions/functions/json';
import { INTEGER, TEXT } from '../expressions/value';
import { levelsOf, type Part } from '../queries/parts';
import { ROOT } from './paths';
import { declarationName, escaped } from './results';
import { namedRow, pathRow, requireName, taggedRows } from './row-shapes';
import { Writer } from './writer';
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
  const onRows = root ? [] : declared;
  let markup = hasOption(clause, 'auto')
    ? autoRows(parts, clause, tables, onRows, writer)
    : (hasOption(clause, 'explicit') ? explicitRows : plainRows)(parts, clause, onRows, writer);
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
  if (!isPath || ![name, ...parts.map(({ label }) => label)].some((each) => each.includes('_x'))) return rows;
  return b.shim('xml_plain_names', rows);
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

function explicitRows(
  [tag, parent, ...parts]: readonly Part[],
  clause: ast.ForClause,
  declared: readonly pg.XmlMember[],
  writer: Writer,
): pg.Expression {
  if (!tag || !parent || parts.length === 0 || declared.length > 0)
    throw new NotConverted('structured-result', clause, 'for xml explicit needs three columns, and no namespaces.');
  const arms = [...taggedRows(parts, clause)].map(([number, row]) => ({
    when: b.number(number),
    then: writer.element(row, []),
  }));
  const element = b.cast({ kind: 'case', operand: tag.sql, arms }, TEXT);
  const numbers = ({ sql }: Part): pg.Expression => b.call('array_agg', b.cast(sql, INTEGER));
  return b.shim('xml_explicit', numbers(tag), numbers(parent), b.call('array_agg', element));
}

function elementName({ name, node, correlated }: Table): string {
  if (correlated || node?.kind !== 'table') return name;
  return [node.name.database, node.name.owner, name].filter((part) => part !== undefined).join('.');
}
