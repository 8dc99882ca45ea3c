import { isDeepStrictEqual } from 'node:util';
import { NotConverted } from '../../diagnostics';
import { describeType, INT, type Typed, XML } from '../../dialect/types';
import type * as ast from '../../parse/tree';
import type { Environment } from '../environment';
import { analyzeExpression, typeOf } from '../expressions';
import { targetName } from '../names';
import type { XmlNodes } from '../query-facts';
import type { Scope, Table } from '../scope';
import type { Column } from '../symbols';
import { needsRoot, needsSql, nodeKindOf, partsOf } from '../xquery';
import { bindingOf, sameExpression } from './references';
import { aliasFor, claimName } from './tables';

/** `doc.nodes('…') as t (c)`. Its one column is a node, and what the statement reads from that becomes more columns. */
export function nodesTable(
  node: ast.FunctionTable,
  xquery: ast.XmlQuery,
  beside: readonly Table[],
  scope: Scope,
): Table {
  const { call } = node;
  const [named, another] = node.columns;
  if (!named || another) throw new NotConverted('xml-feature', node, 'nodes needs an alias with one column.');
  for (const value of call.args) analyzeExpression(value, scope);
  requireXml(call, scope.env);
  const content = nodeKindOf(xquery.body) === 'element' ? 'xml element' : 'xml node';
  const own: Column = { name: named.name, target: targetName(named.name), type: { ...XML, content }, nullable: false };
  const position: Column = { name: '', target: `${own.target.slice(0, 50)}_position`, type: INT, nullable: false };
  scope.env.facts.queries.xmlNodes.set(node, { call, xquery, node: own, position, reads: [], dependents: [] });
  const [receiver] = call.args;
  nodesBehind(receiver, scope.env)?.dependents.push(call);
  return { ...aliasFor(node.alias ?? 'nodes', beside, scope), columns: [own], open: false, node };
}

/** The `nodes()` whose column this is. */
export function nodesBehind(receiver: ast.Expression | undefined, env: Environment): XmlNodes | undefined {
  const node = bindingOf(receiver, env)?.table.node;
  return node?.kind === 'function-table' ? env.facts.queries.xmlNodes.get(node) : undefined;
}

function requireXml({ args: [receiver], name }: ast.Call, env: Environment): void {
  const type = receiver && typeOf(receiver, env).type;
  if (!type || type.base === 'unknown' || type.content?.startsWith('xml')) return;
  throw new NotConverted(
    'no-methods',
    receiver,
    `A value of type ${describeType(type)} has no method ${name.slice('xml '.length)}.`,
  );
}

/**
 * Where one XPath gives `t.c.value('@id', 'int')`, that becomes a column of `t`, and `t.c` here is bound to it. So
 * whatever rewrites the statement sees an ordinary column.
 */
export function analyzeXmlMethod(call: ast.Call, { body }: ast.XmlQuery, result: Typed, scope: Scope): void {
  const { env } = scope;
  requireXml(call, env);
  const [receiver, ...references] = call.args;
  const [nodes, binding] = [nodesBehind(receiver, env), bindingOf(receiver, env)];
  if (!nodes || !binding || receiver?.kind !== 'column') return;
  const isRead = call.name === 'xml value' || call.name === 'xml exist';
  if (!isRead || needsSql(body) || needsRoot(body) || references.some(({ kind }) => kind === 'column')) {
    nodes.dependents.push(call);
    return;
  }

  const isSame = (other: ast.Call): boolean =>
    other.name === call.name &&
    isDeepStrictEqual(other.xquery, call.xquery) &&
    references.every((each, index) => sameExpression(each, other.args[index + 1] ?? receiver, env));
  let column = nodes.reads.find((read) => isSame(read.call))?.column;
  if (!column) {
    const wanted = `${targetName(lastNameIn(body) ?? 'node').slice(0, 50)}_${call.name === 'xml exist' ? 'exists' : 'text'}`;
    column = { ...result, name: '', target: claimName(wanted, namesInView(nodes, scope)) };
    nodes.reads.push({ call, column });
  }
  env.facts.queries.bindings.set(receiver, { ...binding, column, qualified: true });
}

/** `row_number() over (order by t.c)` numbers the nodes as the document has them. */
export function bindToPosition(key: ast.Expression, env: Environment): void {
  if (key.kind !== 'column' || !typeOf(key, env).type.content?.startsWith('xml ')) return;
  const [nodes, binding] = [nodesBehind(key, env), bindingOf(key, env)];
  if (!nodes || !binding || nodesBehind(nodes.call.args[0], env))
    throw new NotConverted('xml-feature', key, 'Ordering by a node is converted only for the outermost nodes().');
  env.facts.queries.bindings.set(key, { ...binding, column: nodes.position, qualified: true });
  env.facts.expressions.types.set(key, { type: INT, nullable: binding.optional });
}

function lastNameIn(query: ast.XQuery): string | undefined {
  const test = query.form === 'step' ? query.test : undefined;
  if (typeof test === 'object' && test.local !== '*') return test.local.replaceAll(/[^\p{L}\p{N}]/gu, '_');
  const [first] = partsOf(query);
  return first && lastNameIn(first);
}

/** A new column must not make a bare name ambiguous. */
function namesInView({ reads }: XmlNodes, scope: Scope): Set<string> {
  const names = new Set(reads.map(({ column }) => column.target));
  for (let level: Scope | undefined = scope; level; level = level.parent)
    for (const { columns } of level.tables) for (const { target } of columns) names.add(target);
  return names;
}
