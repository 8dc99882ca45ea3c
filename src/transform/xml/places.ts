import { bindingOf } from '../../analyze/queries/references';
import { nodesBehind } from '../../analyze/queries/xml-nodes';
import type { XmlNodes } from '../../analyze/query-facts';
import { depthOf } from '../../analyze/xquery';
import { typeOf } from '../../analyze/expressions';
import * as b from '../../emit/builders';
import type * as pg from '../../emit/tree';
import type * as ast from '../../parse/tree';
import type { Context } from '../context';
import { valueOf } from '../expressions/values';
import { nodesOf, ROOT } from './paths';
import { filtered, type Focus, refuse } from './terms';
import { Prefixes } from './xpath';

/** A document, and a focus on the node in it that a method is called on. */
export interface Place extends Focus {
  readonly document: pg.Expression;
}

export const XML_TYPE = b.type('xml');

export function receiverOf({ args: [receiver], name }: ast.Call): ast.Expression {
  if (!receiver) throw new Error(`${name} is called on nothing`);
  return receiver;
}

/** Whether a method, called on a node of `nodes()`, needs no more of the document than that element. */
export function staysInside(call: ast.Call, ctx: Context): boolean {
  if (!call.xquery || typeOf(receiverOf(call), ctx).type.content !== 'xml element') return false;
  const depth = depthOf(call.xquery.body, 0);
  const reads = [...ctx.facts.queries.xmlNodes.values()].find((nodes) => nodes.call === call)?.reads ?? [];
  return depth >= 0 && reads.every((read) => read.call.xquery && depthOf(read.call.xquery.body, depth) >= 0);
}

/**
 * XMLTABLE gives a copy of a node, without what is around it. For `../@id` and its like, the node is found again in the
 * whole document, by its position: `(/_doc/order/line)[3]`.
 */
export function placeOf(call: ast.Call, ctx: Context, prefixes = new Prefixes(), isWhole = false): Place {
  const receiver = receiverOf(call);
  const { sql, type } = valueOf(receiver, ctx);
  const focus = { call, ctx, prefixes, variables: new Map() };
  if (type.base === 'unknown')
    return { ...focus, document: b.shim('xml_document', b.cast(sql, b.type('text'))), context: ROOT };
  if (type.content === 'xml') return { ...focus, document: b.shim('xml_document', sql), context: ROOT };

  const nodes = nodesBehind(receiver, ctx);
  if (!isWhole && staysInside(call, ctx))
    return { ...focus, document: nodes ? sql : b.cast(sql, XML_TYPE), context: { text: ['/*'], type: 'nodes' } };
  if (!nodes) refuse('Looking outside a node that another query has selected', focus);
  const outer = placeOf(nodes.call, ctx, prefixes, true);
  const found = filtered(nodesOf(nodes.xquery.body, outer), [positionOf(receiver, nodes, ctx)]);
  return { ...focus, document: outer.document, context: { ...found, isMany: false } };
}

function positionOf(receiver: ast.Expression, { position }: XmlNodes, ctx: Context): pg.Expression {
  return b.column(position.target, bindingOf(receiver, ctx)?.table.alias);
}
