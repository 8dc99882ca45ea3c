import { countsDays, familyOf, isNumber, rangeOf, type SqlType, varchar } from '../../../dialect/types';
import { digitsOf } from '../../../dialect/types/hierarchy';
import * as b from '../../../emit/builders';
import type * as pg from '../../../emit/tree';
import { caseWhen, NUMERIC, optionArgument, type Value } from '../value';
import { convert } from '.';
import { toHierarchy } from './contents';
import type { Conversion } from './conversion';
import { readingOf } from './microsoft-dates';
import { hasOffset } from './offsets';
import { wallClock } from './to-date';

/** `try_convert` and `try_cast`: what would not convert is made NULL first. */
export function tryConvert(value: Value, to: SqlType, how: Conversion): Value {
  if (to.content === 'hierarchyid' && value.type.base !== 'null') return toHierarchy(value, to, how, 'try_hierarchyid');
  return convert({ ...convertible(value, to, how), nullable: true }, to, how);
}

function convertible(value: Value, to: SqlType, how: Conversion): Value {
  const from = familyOf(value.type);
  const as = (sql: pg.Expression, type: SqlType): Value => ({ sql, type, nullable: true });
  if (to.content === 'xml' && from === 'string' && !value.type.content)
    return as(b.shim('xml_if_well_formed', value.sql), varchar());
  if (familyOf(to) === 'guid' && from === 'string') return as(b.shim('mssql_try_guid', value.sql), to);

  if (hasOffset(to) && from === 'string') {
    const order = optionArgument('dateformat', 'mdy', how.ctx);
    return as(caseWhen(b.shim('mssql_is_offset', value.sql, order, { style: how.style?.sql }), value.sql), value.type);
  }
  if (familyOf(to) === 'date' && (from === 'string' || from === 'date')) {
    const moment = from === 'date' ? wallClock(value) : b.shim('mssql_read_date', ...readingOf(value, to, how));
    if (from === 'date' && !countsDays(to)) return value;
    return as(b.shim('mssql_try_date', moment, b.string(to.base)), { base: 'bigdatetime' });
  }
  if (countsDays(to) && isNumber(value.type)) {
    const [low, high] = to.base === 'datetime' ? ['-53690.00000001', '2958464'] : ['-0.00000001', '65536'];
    return as(b.shim('mssql_try_range', b.cast(value.sql, NUMERIC), b.number(low), b.number(high)), {
      base: 'numeric',
    });
  }
  if (familyOf(to) === 'binary' && from === 'string' && how.style) {
    return as(b.shim('mssql_try_bytes', value.sql, how.style.sql), { base: 'varbinary' });
  }
  if (familyOf(to) === 'string' && isNumber(value.type) && to.length !== undefined) {
    const { sql } = convert(value, varchar(), how);
    return as(caseWhen(b.binary(b.call('length', sql), '<=', b.number(to.length)), sql), varchar(to.length));
  }
  if (!isNumber(to) || !(from === 'string' || isNumber(value.type))) return value;

  const number =
    from === 'string' ? b.shim('mssql_try_number', value.sql, b.string(to.base)) : b.cast(value.sql, NUMERIC);
  const type: SqlType = familyOf(value.type) === 'money' ? value.type : { base: 'numeric' };
  if (to.base === 'bit') return as(number, type);
  const [low, high] = boundsOf(to);
  return as(b.shim('mssql_try_range', number, b.number(low), b.number(high)), type);
}

/** The nearest values on each side that do not fit. */
function boundsOf(type: SqlType): [low: string, high: string] {
  const range = rangeOf(type);
  if (range) return [String(range.min - 1n), String(range.max + 1n)];
  if (type.base === 'smallmoney') return ['-214748.36485', '214748.36475'];
  if (type.base === 'money') return ['-922337203685477.58085', '922337203685477.58075'];
  const { whole, scale } = digitsOf(type);
  const limit =
    { float: '1.797e308', real: '3.402e38' }[type.base as string] ?? `0${'9'.repeat(whole)}.${'9'.repeat(scale)}5`;
  return [`-${limit}`, limit];
}
