import { type AggregateName, aggregateType } from '../../../analyze/expressions/aggregates';
import { familyOf, FLOAT, INT, isVariant, type SqlType } from '../../../dialect/types';
import { digitsOf } from '../../../dialect/types/hierarchy';
import * as b from '../../../emit/builders';
import type * as pg from '../../../emit/tree';
import type { Context } from '../../context';
import { collated, guidKey } from '../comparisons';
import { hasOffset, keyOffset, offsetKey } from '../conversions/offsets';
import { hiddenKey } from '../keys';
import { sumMayExceedPrecision } from '../overflow';
import { textOf } from '../padding';
import { castTo, exact, TEXT, type Value } from '../value';
import { pickedVariant } from '../variants';

export type Modifiers = Pick<pg.Call, 'distinct' | 'filter' | 'over' | 'orderBy'>;

interface Aggregation {
  readonly operand: Value;
  readonly type: SqlType;
  readonly ctx: Context;
  /** A PostgreSQL aggregate with the call's `distinct`, filter and window. */
  apply(name: string, operand: pg.Expression): pg.Expression;
}

type Translation = (aggregation: Aggregation) => pg.Expression;

/** PostgreSQL adds `real`s as `real`. */
const summand = ({ sql, type }: Value): pg.Expression => (type.base === 'real' ? castTo(sql, FLOAT) : sql);

const count: Translation = ({ operand, apply }) => apply('count', operand.sql);

const sum: Translation = ({ operand, type, apply }) => {
  const total = apply('sum', summand(operand));
  return familyOf(type) === 'integer' || sumMayExceedPrecision(operand.type) ? castTo(total, type) : total;
};

const avg: Translation = ({ operand, type, apply, ctx }) => {
  const mean = apply('avg', summand(operand));
  switch (familyOf(type)) {
    case 'integer':
      return castTo(b.call('trunc', mean), type);
    case 'money':
      return b.call(ctx.options.dialect.arithmetic.truncatesMoney ? 'trunc' : 'round', mean, b.number(4));
    case 'numeric':
      return b.call('trunc', mean, b.number(digitsOf(type).scale));
    default:
      return mean;
  }
};

const extreme =
  (name: string): Translation =>
  ({ operand, type, apply, ctx }) => {
    if (isVariant(operand.type)) return pickedVariant([operand.sql], ([key = b.NULL]) => apply(name, key), ctx);
    if (familyOf(type) === 'string') {
      const found = apply(name, type.collated ? operand.sql : collated(operand.sql, ctx));
      return type.base === operand.type.base ? found : b.shim('trimmed', found);
    }
    if (hasOffset(type)) return keyOffset(apply(name, offsetKey(operand.sql)), ctx);
    if (familyOf(type) === 'guid') return b.shim('mssql_key_guid', apply(name, b.cast(guidKey(operand.sql), TEXT)));
    if (familyOf(type) !== 'binary') return apply(name, operand.sql);
    // PostgreSQL has no min or max of bytea before release 18.
    const hex = b.call('encode', operand.sql, b.string('hex'));
    return b.call('decode', apply(name, { kind: 'collate', operand: hex, collation: { name: 'C' } }), b.string('hex'));
  };

const statistic =
  (name: string): Translation =>
  ({ operand, apply }) =>
    apply(name, operand.type.base === 'float' ? operand.sql : castTo(operand.sql, FLOAT));

const AGGREGATES: Readonly<Record<AggregateName, Translation>> = {
  approx_count_distinct: count,
  avg,
  checksum_agg: ({ operand, apply }) => apply('bit_xor', exact(operand)),
  count,
  count_big: count,
  max: extreme('max'),
  min: extreme('min'),
  stddev: statistic('stddev_samp'),
  stddev_pop: statistic('stddev_pop'),
  stddev_samp: statistic('stddev_samp'),
  stdev: statistic('stddev_samp'),
  stdevp: statistic('stddev_pop'),
  string_agg: ({ operand, apply }) => apply('string_agg', textOf(operand)),
  sum,
  var: statistic('var_samp'),
  var_pop: statistic('var_pop'),
  var_samp: statistic('var_samp'),
  variance: statistic('var_samp'),
  varp: statistic('var_pop'),
};

const EVERY_ROW: Value = { sql: { kind: 'star' }, type: INT, nullable: false };

export function aggregateValue(
  name: AggregateName,
  given: Value | undefined,
  modifiers: Modifiers,
  ctx: Context,
  ...further: pg.Expression[]
): Value {
  let operand = given ?? EVERY_ROW;
  if (operand.type.base === 'null') operand = { ...operand, sql: castTo(operand.sql, INT) };
  const picksByKey = (hasOffset(operand.type) || isVariant(operand.type)) && (name === 'min' || name === 'max');
  if (modifiers.distinct && !picksByKey) operand = { ...operand, sql: hiddenKey(operand, ctx) };
  const { type, nullable } = aggregateType(name, operand, ctx.options.dialect);
  const apply = (target: string, argument: pg.Expression): pg.Expression => ({
    ...b.call(target, argument, ...further),
    ...modifiers,
  });
  const sql = AGGREGATES[name]({ operand, type, ctx, apply });
  return { sql, type, nullable, loose: name === 'count' || (operand.loose === true && sql.kind === 'call') };
}
