import { isTimeOfDay, type SqlType } from '../../../dialect/types';
import * as b from '../../../emit/builders';
import type * as pg from '../../../emit/tree';
import type { ShimArguments } from '../../../shims/calls';
import { integerOf, optionArgument, type Value } from '../value';
import type { Conversion } from './conversion';
import { hasOffset, offsetOf } from './offsets';
import { wallClock } from './to-date';

function nameOf(type: SqlType): string {
  return isTimeOfDay(type) ? 'time' : type.base === 'bigdatetime' ? 'datetime2' : type.base;
}

/** The arguments of `tsql.mssql_read_date` and `tsql.mssql_to_date`. */
export function readingOf(
  text: Value,
  to: SqlType,
  { style, ctx }: Conversion,
): ShimArguments<'mssql_read_date', pg.Expression> {
  const order = optionArgument('dateformat', 'mdy', ctx);
  return [text.sql, b.string(nameOf(to)), order, { style: style?.sql }];
}

/** Whether the converter reads this literal in this style as `tsql.mssql_read_date` would. */
export function suitsStyle(text: string, { style, ctx }: Conversion): boolean {
  const number = style ? integerOf(style) : 0;
  if (number === 0) return true;
  const format = number === undefined ? undefined : ctx.options.dialect.dateFormat(number);
  return format !== undefined && format.includes('YYYY') === /\d{4}/.test(text);
}

/** Whether `to_char` writes one of the newer types as it does a `datetime`. */
export function hasPlainText(type: SqlType, { style, ctx }: Conversion): boolean {
  if (!style) return type.base === 'date';
  const format = ctx.options.dialect.dateFormat(integerOf(style) ?? -1);
  if (format === undefined || format.includes('MS')) return false;
  if (isTimeOfDay(type)) return !format.includes('YY');
  return type.base === 'bigdatetime' || !format.includes('MI');
}

export function microsoftDateText(value: Value, how: Conversion): pg.Expression {
  const { type } = value;
  const offset = hasOffset(type) ? offsetOf(value) : undefined;
  const style = how.style?.sql ?? b.number(121);
  const shape = [b.string(nameOf(type)), b.number(type.scale ?? (type.base === 'date' ? 0 : 7))] as const;
  return b.shim('mssql_date_text', wallClock(value), style, ...shape, offset);
}
