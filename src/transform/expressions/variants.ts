// A `sql_variant` is the text of its value. See sql-shims/mssql/variants.sql.

import { familyOf, isVariant, SQL_VARIANT } from '../../dialect/types';
import * as b from '../../emit/builders';
import type * as pg from '../../emit/tree';
import type { Context } from '../context';
import { collated, type Test } from './comparisons';
import { convert } from './conversions';
import type { Value } from './value';

/** What sorts as the value does: by its family, and then as a number, a date or a string. */
export const variantKey = (sql: pg.Expression, ctx: Context): pg.Expression =>
  collated(b.shim('variant_key', sql), ctx);

/** `pick` is given keys, and chooses one. */
export function pickedVariant(
  values: readonly pg.Expression[],
  pick: (keys: pg.Expression[]) => pg.Expression,
  ctx: Context,
): pg.Expression {
  return b.shim('key_variant', pick(values.map((sql) => collated(b.shim('variant_key', sql, b.TRUE), ctx))));
}

/** Undefined where the values compare as they are: none is a variant, or it is only tested for being some string. */
export function variantKeys(
  values: readonly Value[],
  isOrdered: boolean,
  { at, ctx }: Test,
): pg.Expression[] | undefined {
  const others = values.filter(({ type }) => !isVariant(type));
  const isText = ({ type }: Value): boolean => ['string', 'null', 'unknown'].includes(familyOf(type));
  if (others.length === values.length) return undefined;
  if (!isOrdered && others.length === values.length - 1 && others.every(isText)) return undefined;
  return values.map((value, index) => {
    const { sql } = convert(value, SQL_VARIANT, { use: 'explicit', at, ctx });
    // One collation is enough, and `BETWEEN` would need another in parentheses.
    return index === 0 ? variantKey(sql, ctx) : b.shim('variant_key', sql);
  });
}
