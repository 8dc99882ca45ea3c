import { NotConverted } from '../../../diagnostics';
import { describeType, familyOf, isVariant, type SqlType } from '../../../dialect/types';
import * as b from '../../../emit/builders';
import type * as pg from '../../../emit/tree';
import { bytesConstant, fixedByteLength, hexOf, paddedBytes, trimmedBytes } from '../padding';
import { exact, integerOf, NUMERIC, type Value } from '../value';
import { type Conversion, impossible, needsConvert, reportByteOrder, rulesOf } from './conversion';
import { bytesOfText, inServerOrder, isLittleEndian } from './server-bytes';
import { timestampOf } from './to-date';
import { byteWidth } from './to-number';

export function toBinary(value: Value, to: SqlType, how: Conversion): Value {
  const bytes = asBytes(value, to, how);
  const result = (sql: pg.Expression): Value => ({ sql, type: { ...to, trimmed: false }, nullable: value.nullable });
  const fixed = fixedByteLength(to);
  if (how.use === 'operand' && fixed === undefined) return bytes;

  const fits = (bytes.type.length ?? Infinity) <= (to.length ?? Infinity);
  const shortened = (length: number): pg.Expression =>
    how.use === 'column' && rulesOf(how).refusesTruncatedBytes && how.ctx.setting('string_rtruncation') !== 'off'
      ? b.shim('mssql_untruncated', bytes.sql, b.number(length))
      : firstBytes(bytes.sql, length);
  const cut = fits || to.length === undefined ? bytes : { ...bytes, sql: shortened(to.length) };
  if (fixed !== undefined) return result(fixedByteLength(bytes.type) === fixed ? cut.sql : paddedBytes(cut.sql, fixed));
  return result(how.use === 'column' && to.trimmed ? trimmedBytes(fits ? cut : result(cut.sql)) : cut.sql);
}

function firstBytes(sql: pg.Expression, length: number): pg.Expression {
  const hex = hexOf(sql);
  return hex === undefined
    ? b.call('substr', sql, b.number(1), b.number(length))
    : bytesConstant(hex.slice(0, 2 * length));
}

function asBytes(value: Value, to: SqlType, how: Conversion): Value {
  const result = (sql: pg.Expression, length?: number): Value => ({
    sql,
    type: { base: 'varbinary', length },
    nullable: value.nullable,
  });
  switch (familyOf(value.type)) {
    case 'binary':
    case 'unknown':
      return value;
    case 'string': {
      if (isVariant(value.type)) return result(b.shim('variant_bytes', value.sql));
      if (rulesOf(how).stringToBinaryNeedsConvert && how.use === 'column' && to.base !== 'image')
        throw needsConvert(value.type, to, how);
      if (how.style && integerOf(how.style) !== 0) {
        return result(
          rulesOf(how).hasBinaryStyles
            ? b.shim('mssql_to_bytes', value.sql, how.style.sql)
            : b.shim('strtobin', value.sql),
        );
      }
      const { sql, length } = bytesOfText(value, how);
      return result(sql, length);
    }
    case 'guid':
      return result(b.shim('mssql_guid_bytes', b.call('uuid_send', value.sql)), 16);
    case 'date':
      if (rulesOf(how).allDatesHaveBytes && value.type.base !== 'datetime') {
        const { base, scale = 7 } = value.type;
        if (base === 'datetimeoffset')
          throw new NotConverted(
            'unsupported-syntax',
            how.at,
            `The bytes of a ${describeType(value.type)} are not kept`,
          );
        return result(b.shim('mssql_date_bytes', timestampOf(value), b.string(base), b.number(scale)), 9);
      }
      if (value.type.base !== 'datetime') throw impossible(value.type, to, how);
      reportByteOrder('A datetime is stored as a binary value', how);
      return result(inServerOrder(b.shim('datetime_bytes', value.sql), how, 4), 8);
    case 'integer': {
      reportByteOrder('An integer is stored as a binary value', how);
      // A number is cut and padded at its high end.
      const own = Math.min(byteWidth(value.type), to.length ?? Infinity);
      const width = isLittleEndian(how) ? own : (fixedByteLength(to) ?? own);
      return result(inServerOrder(b.shim('to_bytes', value.sql, b.number(width)), how), width);
    }
    default: {
      if (!rulesOf(how).allNumbersHaveBytes) throw impossible(value.type, to, how);
      const { base, precision = 38, scale = 0 } = value.type;
      if (familyOf(value.type) === 'float')
        return result(b.call(base === 'real' ? 'float4send' : 'float8send', exact(value)), 8);
      if (base === 'numeric')
        return result(
          b.shim('mssql_numeric_bytes', b.cast(value.sql, NUMERIC), b.number(precision), b.number(scale)),
          20,
        );
      const width = fixedByteLength(to) ?? Math.min(base === 'money' ? 8 : 4, to.length ?? Infinity);
      return result(b.shim('to_bytes', b.binary(value.sql, '*', b.number(10_000)), b.number(width)), width);
    }
  }
}
