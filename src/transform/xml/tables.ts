import { nodesBehind } from '../../analyze/queries/xml-nodes';
import type { XmlNodes } from '../../analyze/query-facts';
import type { Table } from '../../analyze/scope';
import { NotConverted } from '../../diagnostics';
import { INT, varchar } from '../../dialect/types';
import * as b from '../../emit/builders';
import * as q from '../../emit/query-builders';
import type * as pg from '../../emit/tree';
import type * as ast from '../../parse/tree';
import type { Context } from '../context';
import { convert } from '../expressions/conversions';
import { INTEGER, TEXT } from '../expressions/value';
import { operandAs } from '../expressions/values';
import { columnFocus, existenceOf, readAs, xqueryOf } from './methods';
import { nodesOf, termOf } from './paths';
import { placeOf, receiverOf, staysInside, XML_TYPE } from './places';
import { firstOf } from './terms';
import { path, pathSql } from './xpath';

type XmlColumn = pg.XmlTable['columns'][number];

/** `nodes()`, with a column for each thing that the statement reads from its nodes. */
export function nodesSource(nodes: XmlNodes, alias: string, ctx: Context): pg.XmlTable {
  const place = placeOf(nodes.call, ctx);
  const rows = pathSql(nodesOf(nodes.xquery.body, place).text);
  const columns = nodes.reads.map(({ call, column }): XmlColumn => {
    const [focus, { body }] = [columnFocus(call, ctx, place.prefixes), xqueryOf(call)];
    return call.name === 'xml exist'
      ? {
          name: column.target,
          type: b.type('smallint'),
          path: pathSql(path`boolean(${existenceOf(body, focus).text})`),
        }
      : { name: column.target, type: TEXT, path: pathSql(firstOf(termOf(body, focus)).text) };
  });
  const used = new Set([...ctx.facts.queries.bindings.values()].map(({ column }) => column));
  if (used.has(nodes.node)) columns.push({ name: nodes.node.target, type: XML_TYPE, path: b.string('.') });
  if (columns.length === 0 || used.has(nodes.position) || isLocated(nodes, ctx))
    columns.push({ name: nodes.position.target, type: INTEGER });
  return { kind: 'xmlTable', namespaces: place.prefixes.list, rows, document: place.document, columns, alias };
}

/** Whether a method must find one of these nodes, or one below it, in the whole document. */
function isLocated(nodes: XmlNodes, ctx: Context): boolean {
  const below = [...ctx.facts.queries.xmlNodes.values()].filter(
    ({ call }) => nodesBehind(receiverOf(call), ctx) === nodes,
  );
  return nodes.dependents.some((call) => !staysInside(call, ctx)) || below.some((each) => isLocated(each, ctx));
}

/** The metaproperties that XPath can work out. */
const METAPROPERTIES: ReadonlyMap<string, string> = new Map([
  ['@mp:localname', 'local-name()'],
  ['@mp:namespaceuri', 'namespace-uri()'],
  ['@mp:parentlocalname', 'local-name(..)'],
  ['@mp:parentnamespaceuri', 'namespace-uri(..)'],
]);

const OVERFLOW = '@mp:xmltext';

/** The patterns of `openxml` are XPath 1.0 already. XMLTABLE gives texts, which then convert by the source's rules. */
export function openXmlSource(
  node: ast.FunctionTable,
  patterns: readonly (string | undefined)[],
  table: Table,
  alias: string,
  ctx: Context,
): pg.Source {
  const [first, second, third] = node.call.args;
  if (!first || !second) throw new Error('openxml lacks an argument');
  if (third && third.kind !== 'number')
    throw new NotConverted('xml-feature', third, 'The flags of openxml must be a constant.');
  const flags = Number(third?.text ?? 0);
  const [handle, rows] = [operandAs(first, INT, ctx).sql, operandAs(second, varchar(), ctx).sql];

  const read = table.columns.map(({ name, target, type }, index) => {
    const pattern = patterns[index]?.trim() ?? defaultPattern(name, flags);
    const special = pattern === OVERFLOW && flags < 8 ? '.' : METAPROPERTIES.get(pattern);
    if (special === undefined && pattern.includes('@mp:'))
      throw new NotConverted('xml-feature', node, `${pattern} of openxml is not converted.`);
    const isMarkup = pattern === OVERFLOW || (type.content === 'xml' && !/(@[^/\]]+|text\(\))$/.test(pattern));
    const single =
      special ??
      (/^((\.\.\/)*@[\w:.-]+|\.)$/.test(pattern)
        ? pattern
        : /^[\w:-]+$/.test(pattern)
          ? `${pattern}[1]`
          : `(${pattern})[1]`);
    const text = isMarkup ? b.shim('xml_node', b.column(target)) : readAs(b.column(target), type);
    const given =
      text.kind === 'call' && text.name.name === 'decode'
        ? { base: 'varbinary' as const }
        : { ...varchar(), wide: true };
    const value = convert({ sql: text, type: given, nullable: true }, type, { use: 'explicit', at: node, ctx });
    return {
      column: { name: target, type: isMarkup ? XML_TYPE : TEXT, path: b.string(single) },
      item: q.item(value.sql, target),
    };
  });
  const columns = read.map(({ column }) => column);
  const namespaces = prefixesIn([rows, ...columns.map((column) => column.path)]).map((prefix) => ({
    prefix,
    uri: b.shim('openxml_namespace', handle, b.string(prefix)),
  }));
  const source: pg.XmlTable = {
    kind: 'xmlTable',
    namespaces,
    rows,
    document: b.shim('openxml', handle),
    columns,
    alias: 'texts',
  };
  return {
    kind: 'subquery',
    query: q.select(
      read.map(({ item }) => item),
      { from: [source] },
    ),
    alias,
    lateral: table.lateral,
  };
}

/** Flag 2 reads elements, 3 attributes and then elements, and any other attributes. */
function defaultPattern(name: string, flags: number): string {
  const isName = /^[\p{L}_][\p{L}\p{N}_.:-]*$/u.test(name);
  const test = isName ? name : `*[false()]`;
  return [`@${test}`, `@${test}`, test, `@${test} | ${test}`][flags % 4] ?? test;
}

function prefixesIn(paths: readonly pg.Expression[]): string[] {
  const bare = paths
    .map((each) => (each.kind === 'string' ? each.value.replaceAll(/"[^"]*"|'[^']*'/g, '') : ''))
    .join(' ');
  return [...new Set(bare.match(/[\p{L}_][\p{L}\p{N}_.-]*(?=:[^:])/gu))].filter((prefix) => prefix !== 'xml');
}
