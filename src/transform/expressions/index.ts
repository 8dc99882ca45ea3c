import { isAggregateName } from '../../analyze/expressions/aggregates';
import { familyOf, type SqlType, type Typed, varchar } from '../../dialect/types';
import * as b from '../../emit/builders';
import type * as pg from '../../emit/tree';
import type * as ast from '../../parse/tree';
import type { Span } from '../../source';
import type { Context } from '../context';
import { trimmedIfFree } from './comparisons';
import { convert } from './conversions';
import { asText } from './conversions/to-string';
import { aggregateValue, type Modifiers } from './functions/aggregates';
import { sortKey, statedKey } from './keys';
import { textOf, trimmedText } from './padding';
import { castTo, exact, type Value } from './value';
import { valueOf } from './values';

export { transformCondition } from './conditions';
export { assignmentMayFail, mayFail } from './failures';
export { passedTable } from './functions';
export { collationOf, columnType, parameterType, rangeCheck, variableType } from './type-mapping';

type Use = 'column' | 'variable';

const withType = (sql: pg.Expression, { type, nullable }: Typed): Value => ({ sql, type, nullable });

export function transformExpression(node: ast.Expression, ctx: Context): pg.Expression {
  return valueOf(node, ctx).sql;
}

/** An item of a select list, which must have the type and scale that the source gives it. */
export function transformResult(node: ast.Expression, ctx: Context): pg.Expression {
  const value = valueOf(node, ctx);
  if (value.type.base === 'null') return castTo(value.sql, value.type);
  const isMoneyAlready = familyOf(value.type) === 'money' && value.sql.kind === 'binary';
  return isMoneyAlready ? value.sql : exact(value);
}

/** The value as one of a wider type, as for an arm of a union. */
export function transformAs(node: ast.Expression, type: SqlType, ctx: Context): pg.Expression {
  const given = valueOf(node, ctx);
  const value = convert(type.trimmed ? trimmedIfFree(given, [], false) : given, type, {
    use: 'operand',
    at: node,
    ctx,
  });
  if (type.base === 'char' && type.length === undefined) return castTo(value.sql, type);
  // In `select 1 union all select 2.5`, the 1 is 1.0.
  if (type.base === 'numeric' && type.scale && ctx.options.dialect.arithmetic.unionsShareScale) return exact(value);
  return type.trimmed && familyOf(type) === 'string' ? trimmedText(value, ctx) : value.sql;
}

/** The value as a column or variable would store it: converted, cut, rounded or trimmed. */
export function transformAssigned(node: ast.Expression, target: Typed, use: Use, ctx: Context): pg.Expression {
  if (node.kind === 'variable') ctx.onStored?.(node.name, target.type);
  return convert(valueOf(node, ctx), target.type, { use, at: node, ctx }).sql;
}

/** As `transformAssigned`, for a value that is in PostgreSQL's terms already. It is returned as it is if it fits. */
export function coerce(value: pg.Expression, from: Typed, to: Typed, use: Use, at: Span, ctx: Context): pg.Expression {
  return convert(withType(value, from), to.type, { use, at, ctx }).sql;
}

/** For `order by`, `group by` and `distinct`. */
export function transformKey(node: ast.Expression, ctx: Context): pg.Expression {
  return sortKey(valueOf(node, ctx), ctx);
}

export function transformStatedKey(node: ast.Expression, ctx: Context): pg.Expression {
  return statedKey(valueOf(node, ctx), ctx);
}

export function keyOf(value: pg.Expression, typed: Typed, ctx: Context): pg.Expression {
  return sortKey(withType(value, typed), ctx);
}

export function aggregateOf(
  name: string,
  value: pg.Expression,
  typed: Typed,
  ctx: Context,
  modifiers: Modifiers = {},
): pg.Expression {
  if (!isAggregateName(name)) throw new Error(`${name} is not an aggregate`);
  return exact(aggregateValue(name, withType(value, typed), modifiers, ctx));
}

/** The value as `print` shows it. */
export function toText(node: ast.Expression, ctx: Context): pg.Expression {
  const value = valueOf(node, ctx);
  if (familyOf(value.type) !== 'binary') return textOf(asText(value, varchar(), { use: 'explicit', at: node, ctx }));
  return b.binary(b.string('0x'), '||', b.call('encode', value.sql, b.string('hex')));
}
