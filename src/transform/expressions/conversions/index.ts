import { familyOf, INT, type SqlType, varchar } from '../../../dialect/types';
import * as b from '../../../emit/builders';
import type { Span } from '../../../source';
import type { Context } from '../../context';
import { castTo, exact, type Value } from '../value';
import { plainValue, toHierarchy, toXml } from './contents';
import type { Conversion } from './conversion';
import { hasOffset, typedOffset } from './offsets';
import { toBinary } from './to-binary';
import { toDate } from './to-date';
import { toGuid } from './to-guid';
import { toNumber } from './to-number';
import { toString } from './to-string';

/** Gives a value another type, by the source's rules for cutting, rounding and refusing. */
export function convert(given: Value, to: SqlType, how: Conversion): Value {
  const family = familyOf(to);
  if (family === 'unknown' || family === 'null') return given;
  if (given.type.base === 'null') {
    const isStored = how.use === 'column' || how.use === 'variable';
    const typed = hasOffset(to) ? typedOffset(b.NULL, how.ctx) : castTo(b.NULL, to);
    return { sql: isStored ? given.sql : typed, type: to, nullable: true };
  }
  if (to.content?.startsWith('xml')) return toXml(given, to, how);
  if (to.content === 'hierarchyid') return toHierarchy(given, to, how);
  const value = plainValue(given, to, how);
  switch (family) {
    case 'string':
      return toString(value, to, how);
    case 'binary':
      return toBinary(value, to, how);
    case 'date':
      return toDate(value, to, how);
    case 'guid':
      return toGuid(value, to, how);
    default:
      return toNumber(value, to, how);
  }
}

/** For a function that takes exactly an `integer`. */
export function integerArgument(given: Value, at: Span, ctx: Context): Value {
  const value = convert(given, INT, { use: 'operand', at, ctx });
  return { ...value, sql: given.loose || given.type.base === 'unknown' ? exact(value) : value.sql, loose: false };
}

/** For a string function. A date or a binary value converts, and a `char` is still a `char`. */
export function stringArgument(value: Value, at: Span, ctx: Context): Value {
  return familyOf(value.type) === 'string' ? value : convert(value, varchar(), { use: 'operand', at, ctx });
}
