import { typeOf } from '../../analyze/expressions';
import { targetName } from '../../analyze/names';
import { BINARY_CASTS, needsSql, nodeKindOf } from '../../analyze/xquery';
import { familyOf } from '../../dialect/types';
import * as b from '../../emit/builders';
import * as q from '../../emit/query-builders';
import type * as pg from '../../emit/tree';
import type * as ast from '../../parse/tree';
import { BINARY_ORDER } from '../expressions/type-mapping';
import { caseWhen, INTEGER, NUMERIC } from '../expressions/value';
import { nodesOf, referenceOf, termOf } from './paths';
import type { Place } from './places';
import { filtered, isNumeric, refuse, type Term, truthOf } from './terms';
import { merged, type Path, path, pathSql } from './xpath';

// What an XQuery gives, in SQL: as a text, or as markup. SQL does the branching and looping that XPath 1.0 cannot.

export interface Output extends Place {
  /** A double is written as XQuery does, `1.0E6`, and not as `1000000`. */
  readonly writesDoubles?: boolean;
}

const evaluated = (
  shim: 'xml_value' | 'xml_values' | 'xml_query',
  text: Path,
  { document, prefixes }: Place,
): pg.Expression => b.shim(shim, document, pathSql(text), prefixes.array);

export function foundIn(nodes: Path, { document, prefixes }: Place): pg.Expression {
  const namespaces = prefixes.array;
  return b.call('xpath_exists', pathSql(nodes), document, ...(namespaces ? [namespaces] : []));
}

export const holds = (condition: Term, place: Place): pg.Expression =>
  foundIn(
    condition.type === 'nodes' && !condition.atoms ? condition.text : path`/*[${truthOf(condition).text}]`,
    place,
  );

/** XQuery's spelling of a value that XPath has given. */
export function spelled(text: pg.Expression, term: Term, writesDoubles = false): pg.Expression {
  if (isNumeric(term)) return b.shim('xml_number', text, writesDoubles && term.atoms === 'double' ? b.TRUE : undefined);
  return term.atoms === 'boolean' && term.type === 'nodes'
    ? b.cast(b.cast(text, b.type('boolean')), b.type('text'))
    : text;
}

/** The values of a query, with a blank between each two; or only the first. NULL if it has none. */
export function textOf(query: ast.XQuery, output: Output, wanted: 'first' | 'all'): pg.Expression {
  const inner = (part: ast.XQuery, where = output): pg.Expression => textOf(part, where, wanted);
  switch (query.form) {
    case 'string':
      return b.string(query.value);
    case 'sql':
      return referenceOf(query.argument, output).text;
    case 'if':
    case 'let':
      return chosen(query, output, inner);
    case 'for':
      return repeated(query, output, inner, wanted === 'all' ? ' ' : undefined);
    case 'sequence': {
      if (query.items.length === 0) return b.NULL;
      const items = query.items.map((item) => inner(item));
      return wanted === 'all' ? b.call('concat_ws', b.string(' '), ...items) : b.call('coalesce', ...items);
    }
    case 'filter':
      if (!needsSql(query) || query.predicate.form !== 'number' || query.predicate.text !== '1') break;
      return textOf(query.operand, output, 'first');
    case 'call':
      if (!BINARY_CASTS.has(query.name) || !query.args[0]) break;
      return binaryText(query.name, query.args[0], output);
    default:
  }
  const term = termOf(query, output);
  if (wanted === 'all' && term.isMany) return evaluated('xml_values', term.text, output);
  return spelled(evaluated('xml_value', term.text, output), term, output.writesDoubles);
}

/** Bytes are written in base 64 anyway. */
function binaryText(cast: string, operand: ast.XQuery, output: Output): pg.Expression {
  const value = operand.form === 'sql' ? referenceOf(operand.argument, output).value : undefined;
  const isHex = cast === 'xs:hexBinary' && value && familyOf(value.type) === 'binary';
  return isHex ? b.call('upper', b.call('encode', value.sql, b.string('hex'))) : textOf(operand, output, 'first');
}

type Builder = (query: ast.XQuery, output: Output) => pg.Expression;

function chosen(
  query: Extract<ast.XQuery, { form: 'if' }> | ast.XQueryBinding,
  output: Output,
  build: Builder,
): pg.Expression {
  if (query.form !== 'if') return build(query.result, binding(query.variable, termOf(query.source, output), output));
  const otherwise =
    query.else.form === 'sequence' && query.else.items.length === 0 ? undefined : build(query.else, output);
  return caseWhen(holds(termOf(query.condition, output), output), build(query.then, output), otherwise);
}

const binding = (name: string, term: Term, output: Output): Output => ({
  ...output,
  variables: new Map([...output.variables, [name, term]]),
});

/** A `for` counts through its nodes. With no separator, only the first result is wanted. */
function repeated(
  loop: ast.XQueryBinding,
  output: Output,
  build: Builder,
  separator: string | undefined,
): pg.Expression {
  const nodes = termOf(loop.source, output);
  if (nodes.type !== 'nodes') refuse('A `for` over a single value in XQuery', output);
  const counter = `${targetName(loop.variable).slice(0, 40)}_${output.variables.size + 1}_position`;
  const inner = binding(loop.variable, { ...filtered(nodes, [b.column(counter)]), isMany: false }, output);
  const count = b.cast(evaluated('xml_value', path`count(${nodes.text})`, output), INTEGER);
  const keys = loop.order.map(({ key, descending }): pg.SortKey => {
    const text = textOf(key, inner, 'first');
    const value: pg.Expression = isNumeric(termOf(key, inner))
      ? b.cast(text, NUMERIC)
      : { kind: 'collate', operand: text, collation: BINARY_ORDER };
    return { value, descending, nulls: descending ? 'last' : 'first' };
  });
  const [result, orderBy] = [build(loop.result, inner), [...keys, { value: b.column(counter) }]];
  const from = [q.functionSource(b.call('generate_series', b.number(1), count), counter)];
  if (separator === undefined)
    return q.subquery(q.select([result], { from, where: b.isNotNull(result), orderBy, limit: b.number(1) }));
  return q.subquery(q.select([{ ...b.call('string_agg', result, b.string(separator)), orderBy }], { from }));
}

/** Whether the query gives values, nodes or attributes. One that gives nothing passes for any. */
export function sortOf(query: ast.XQuery, output: Output): 'values' | 'nodes' | 'attributes' | undefined {
  const common = (parts: readonly ast.XQuery[]): ReturnType<typeof sortOf> => {
    const [first, second] = new Set(parts.flatMap((part) => sortOf(part, output) ?? []));
    return second ? 'nodes' : first;
  };
  switch (query.form) {
    case 'attribute':
      return 'attributes';
    case 'element':
    case 'text':
    case 'markup':
      return 'nodes';
    case 'sequence':
      return common(query.items);
    case 'if':
      return common([query.then, query.else]);
    case 'for':
    case 'let':
      return sortOf(query.result, binding(query.variable, termOf(query.source, output), output));
    case 'sql':
      return isXmlReference(query.argument, output) ? 'nodes' : 'values';
    default:
      return needsSql(query) || termOf(query, output).atoms
        ? 'values'
        : nodeKindOf(query) === 'attribute'
          ? 'attributes'
          : 'nodes';
  }
}

function isXmlReference(argument: number, { call, ctx }: Place): boolean {
  const node = call.args[argument];
  return node !== undefined && typeOf(node, ctx).type.content === 'xml';
}

const ESCAPES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\r': '&#x0D;',
  '\n': '&#x0A;',
  '\t': '&#x09;',
};

export function escaped(text: pg.Expression, within: 'element' | 'attribute'): pg.Expression {
  if (text.kind !== 'string') return b.shim(within === 'element' ? 'xml_text' : 'xml_attribute_text', text);
  return b.string(
    text.value.replaceAll(within === 'element' ? /[&<>\r]/g : /[&<>"\r\n\t]/g, (found) => ESCAPES[found] ?? found),
  );
}

export const declarationName = ({ prefix }: ast.XmlNamespace): string => (prefix ? `xmlns:${prefix}` : 'xmlns');

/** PostgreSQL's limit on the arguments of a function. */
const MAX_ARGUMENTS = 100;

/** Joins pieces, of which any may be NULL. */
export function concatenated(pieces: Path): pg.Expression {
  const parts = merged(pieces);
  if (parts.length <= 1) return parts[0] ?? b.string('');
  return parts.length > MAX_ARGUMENTS
    ? b.call('array_to_string', { kind: 'array', elements: parts }, b.string(''))
    : b.call('concat', ...parts);
}

/** The query's result as markup, or NULL for none. Attributes come as a start tag has them. `declared` is in scope. */
export function markupOf(query: ast.XQuery, output: Output, declared: readonly ast.XmlNamespace[] = []): pg.Expression {
  return concatenated(piecesOf(query, output, declared));
}

function piecesOf(query: ast.XQuery, output: Output, declared: readonly ast.XmlNamespace[]): Path {
  const sort = sortOf(query, output);
  if (sort === 'values') return [escaped(textOf(query, output, 'all'), 'element')];
  const inner: Builder = (part, where) => markupOf(part, where, declared);
  switch (query.form) {
    case 'markup':
      return [query.text];
    case 'text':
      return [escaped(textOf(query.value, output, 'all'), 'element')];
    case 'sql':
      return [b.shim('xml_tidy', referenceOf(query.argument, output).value.sql)];
    case 'if':
    case 'let':
      return [chosen(query, output, inner)];
    case 'for':
      return [repeated(query, output, inner, '')];
    case 'sequence':
      return query.items.flatMap((item, index) => {
        const [own, before] = [item, query.items[index - 1]].map((each) => each && sortOf(each, output));
        if (own === 'attributes' && sort !== own) refuse('A sequence of attributes and other nodes', output);
        return [own === 'values' && before === 'values' ? ' ' : '', ...piecesOf(item, output, declared)];
      });
    case 'element':
      return elementPieces(query, output, declared);
    case 'attribute': {
      const value = query.value.map((part) => escaped(textOf(part, output, 'all'), 'attribute'));
      return path`${declarations(query.name.prefix ? [query.name] : [], declared)} ${qualified(query.name)}="${value}"`;
    }
    default:
      return sort === 'attributes'
        ? copiedAttribute(query, output)
        : [evaluated('xml_query', nodesOf(query, output).text, output)];
  }
}

function copiedAttribute(query: ast.XQuery, output: Output): Path {
  const { test } = query.form === 'step' ? query : {};
  if (typeof test !== 'object' || test.uri !== '' || test.local === '*')
    refuse('Copying these attributes in XQuery', output);
  return [pathSql(path` ${test.local}="${[escaped(textOf(query, output, 'first'), 'attribute')]}"`)];
}

const qualified = ({ prefix, local }: ast.XmlName): string => (prefix ? `${prefix}:${local}` : local);

/** The `xmlns` attributes for those of `needed` that are not in scope. */
function declarations(needed: readonly ast.XmlNamespace[], declared: readonly ast.XmlNamespace[]): Path {
  const scope = new Map(declared.map(({ prefix, uri }) => [prefix, uri]));
  return needed.flatMap((each) => {
    if (each.prefix === 'xml' || (scope.get(each.prefix) ?? '') === each.uri) return [];
    scope.set(each.prefix, each.uri);
    return path` ${declarationName(each)}="${[escaped(b.string(each.uri), 'attribute')]}"`;
  });
}

function elementPieces(
  { name, declares, content }: ast.XQueryElement,
  output: Output,
  outer: readonly ast.XmlNamespace[],
): Path {
  const hasAttributes = (part: ast.XQuery): boolean => sortOf(part, output) === 'attributes';
  const parts = content.flatMap((part) =>
    part.form === 'sequence' && part.items.some(hasAttributes) ? part.items : [part],
  );
  const own = [
    ...declares,
    name,
    ...parts.flatMap((part) => (part.form === 'attribute' && part.name.prefix ? [part.name] : [])),
  ];
  const written = (chosen: readonly ast.XQuery[]): Path =>
    chosen.flatMap((part) => piecesOf(part, output, [...outer, ...own]));
  const start = path`<${qualified(name)}${declarations(own, outer)}${written(parts.filter(hasAttributes))}>`;
  return path`${start}${written(parts.filter((part) => !hasAttributes(part)))}</${qualified(name)}>`;
}
