import { bindingOf } from '../../analyze/queries/references';
import { nodesBehind } from '../../analyze/queries/xml-nodes';
import { needsSql } from '../../analyze/xquery';
import { BIT, familyOf, type SqlType } from '../../dialect/types';
import * as b from '../../emit/builders';
import type * as pg from '../../emit/tree';
import type * as ast from '../../parse/tree';
import type { Context } from '../context';
import type { Invocation, Translation } from '../expressions/functions/invocation';
import { caseWhen, castTo, INTEGER } from '../expressions/value';
import { presenceOf } from './functions';
import { nodesOf, termOf } from './paths';
import { placeOf, receiverOf, staysInside } from './places';
import { holds, markupOf, type Output, sortOf, spelled, textOf } from './results';
import { CONTEXT, type Focus, refuse, type Term } from './terms';
import { pathSql, Prefixes } from './xpath';

export function xqueryOf({ xquery, name }: ast.Call): ast.XmlQuery {
  if (!xquery) throw new Error(`${name} has no XQuery`);
  return xquery;
}

/** The focus of a column's path in XMLTABLE. */
export function columnFocus(call: ast.Call, ctx: Context, prefixes = new Prefixes()): Focus {
  return { call, ctx, prefixes, context: CONTEXT, variables: new Map() };
}

/** `exist` asks only whether there is a result, so even `1 = 2` gives 1. */
export function existenceOf(query: ast.XQuery, focus: Focus): Term {
  if (query.form === 'operation' && query.isSingle)
    refuse('A comparison such as `eq`, as the whole query of exist,', focus);
  const term = termOf(query, focus);
  return term.type === 'nodes' ? { ...term, atoms: undefined } : presenceOf(term);
}

/** The analysis has made this call a column of its `nodes()`. */
function isColumn({ call, ctx }: Invocation): boolean {
  const receiver = receiverOf(call);
  const nodes = nodesBehind(receiver, ctx);
  return nodes !== undefined && bindingOf(receiver, ctx)?.column !== nodes.node;
}

/** A method of NULL gives NULL, whatever its query is. */
function guarded(result: pg.Expression, invocation: Invocation): pg.Expression {
  const { sql, nullable } = invocation.value(0);
  return nullable ? caseWhen(b.isNotNull(sql), result) : result;
}

const value: Translation = (invocation) => {
  const { call, ctx } = invocation;
  const { body } = xqueryOf(call);
  const writesDoubles = call.using === 'string';
  if (isColumn(invocation))
    return spelled(invocation.value(0).sql, termOf(body, columnFocus(call, ctx)), writesDoubles);
  const text = textOf(body, { ...placeOf(call, ctx), writesDoubles }, 'first');
  return needsSql(body) || body.form === 'string' ? guarded(text, invocation) : text;
};

const exist: Translation = (invocation) => {
  const { call, ctx } = invocation;
  if (isColumn(invocation)) return invocation.value(0).sql;
  const [{ body }, place] = [xqueryOf(call), placeOf(call, ctx)];
  if (!needsSql(body)) return invocation.loosely(b.cast(holds(existenceOf(body, place), place), INTEGER));
  const found =
    sortOf(body, place) === 'values'
      ? b.isNotNull(textOf(body, place, 'first'))
      : b.binary(b.call('concat', markupOf(body, place)), '<>', b.string(''));
  return guarded(castTo(b.cast(found, INTEGER), BIT), invocation);
};

const query: Translation = (invocation) => {
  const { call, ctx } = invocation;
  const { body, namespaces } = xqueryOf(call);
  if (namespaces.length > 0)
    ctx.report('xml-detail', call, 'The result keeps the document’s prefixes, where SQL Server may choose others.');
  const output: Output = { ...placeOf(call, ctx), writesDoubles: true };
  if (body.form === 'context' && staysInside(call, ctx)) return b.shim('xml_node', output.document);
  if (sortOf(body, output) === 'attributes') refuse('An attribute outside an element', output);
  const markup = markupOf(body, output);
  if (markup.kind === 'call' && markup.name.name === 'xml_query') return markup;
  const isCertain = markup.kind === 'string' || (markup.kind === 'call' && markup.name.name === 'concat');
  return guarded(b.shim('xml_stored', isCertain ? markup : b.call('coalesce', markup, b.string(''))), invocation);
};

const modify: Translation = (invocation) => {
  const { call, ctx } = invocation;
  const { body, change } = xqueryOf(call);
  const [place, whole] = [placeOf(call, ctx), invocation.value(0).sql];
  const target = pathSql(nodesOf(body, place).text);
  switch (change?.action) {
    case 'insert': {
      const sort = sortOf(change.value, place);
      if (sort === 'values') refuse('Inserting a value that is no node', place);
      const where = b.string(sort === 'attributes' ? sort : change.place);
      return b.shim('xml_insert', whole, markupOf(change.value, place), where, target, place.prefixes.array);
    }
    case 'replace':
      return b.shim('xml_replace', whole, target, textOf(change.value, place, 'all'), place.prefixes.array);
    default:
      return b.shim('xml_delete', whole, target, place.prefixes.array);
  }
};

/** A text of XML as the string or bytes that convert to `type`. */
export function readAs(text: pg.Expression, type: SqlType, encoding: 'base64' | 'hex' = 'base64'): pg.Expression {
  if (familyOf(type) === 'binary' && !type.content) return b.call('decode', text, b.string(encoding));
  return type.base === 'datetime' || type.base === 'smalldatetime' ? b.shim('xml_moment', text) : text;
}

const bytes: Translation = (invocation) => {
  const source = invocation.node(0);
  const body = source.kind === 'call' ? source.xquery?.body : undefined;
  const cast = body?.form === 'filter' ? body.operand : body;
  const isHex = cast?.form === 'call' && cast.name === 'xs:hexBinary';
  return readAs(invocation.text(0), invocation.result.type, isHex ? 'hex' : 'base64');
};

export const XML_METHODS = {
  'xml bytes': bytes,
  'xml exist': exist,
  'xml modify': modify,
  'xml moment': (invocation) => readAs(invocation.text(0), { base: 'datetime' }),
  'xml query': query,
  'xml value': value,
} satisfies Record<string, Translation>;
