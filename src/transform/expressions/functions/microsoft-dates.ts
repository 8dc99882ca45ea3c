import { datePartOf } from '../../../analyze/expressions/date-parts';
import { NotConverted } from '../../../diagnostics';
import { describeType, familyOf, isNumber, isTimeOfDay, type SqlType } from '../../../dialect/types';
import * as b from '../../../emit/builders';
import type * as pg from '../../../emit/tree';
import { serverZone } from '../../server-zone';
import { atOffset, hasOffset, instantOf, inUtc, offsetOf, typedOffset } from '../conversions/offsets';
import { BIGDATETIME, rounded, timestampOf, wallClock } from '../conversions/to-date';
import { optionArgument, stringOf, type Value } from '../value';
import { clock, dateArgument, datediff, requirePart } from './dates';
import type { Invocation, Translation } from './invocation';

const inResultType = (sql: pg.Expression, call: Invocation): pg.Expression =>
  rounded({ sql, type: BIGDATETIME, nullable: true }, call.result.type, call.ctx);

/** `before` and `after` are the parts, from the year to the number of digits in the fraction, that the call lacks. */
const fromParts =
  (before: readonly number[], after: readonly number[]): Translation =>
  (call) => {
    const given = call.call.args.map((_, index) => call.integer(index).sql);
    return inResultType(
      b.uncheckedShim('mssql_from_parts', [...before.map(b.number), ...given, ...after.map(b.number)]),
      call,
    );
  };

/** Error 8116. A type that is not known passes. */
function requireType(call: Invocation, index: number, isValid: (type: SqlType) => boolean): void {
  const { type } = call.value(index);
  if (type.base === 'unknown' || isValid(type)) return;
  const message = `Argument data type ${describeType(type)} is invalid for argument ${index + 1} of ${call.call.name} function.`;
  throw new NotConverted('invalid-argument', call.node(index), message);
}

/** Moves the time that a value shows, and keeps its offset. */
function moved(date: Value, call: Invocation, move: (shown: pg.Expression) => pg.Expression): pg.Expression {
  const local = move(wallClock(date));
  return hasOffset(date.type) ? atOffset(local, offsetOf(date), call.ctx) : inResultType(local, call);
}

const datetrunc: Translation = (call) => {
  const part = datePartOf(call.call);
  requireType(call, 1, (type) => !isNumber(type));
  requirePart(part, call, 1);
  const unit = { calweekofyear: 'week', dayofyear: 'day' }[part as string] ?? part;
  return moved(dateArgument(call, 1, BIGDATETIME), call, (moment) =>
    part === 'week'
      ? b.shim('mssql_week_start', moment, optionArgument('datefirst', '7', call.ctx))
      : b.call('date_trunc', b.string(unit), moment),
  );
};

/** The buckets of a `datetimeoffset` are counted in UTC. */
const dateBucket: Translation = (call) => {
  const isDate = (type: SqlType): boolean => familyOf(type) === 'date';
  requireType(call, 1, isNumber);
  requireType(call, 2, isDate);
  if (call.has(3)) requireType(call, 3, (type) => isDate(type) || type.base === 'null');
  const date = dateArgument(call, 2, BIGDATETIME);
  const origin = call.has(3) ? timestampOf(dateArgument(call, 3, BIGDATETIME)) : undefined;
  const unit = b.string(datePartOf(call.call));
  const start = b.shim('mssql_date_bucket', unit, call.integer(1).sql, timestampOf(date), origin);
  if (!hasOffset(date.type)) return inResultType(start, call);
  return typedOffset(b.shim('switch_offset', inUtc(start), offsetOf(date)), call.ctx);
};

/** `'+02:00'`, or a number of minutes. */
function offsetArgument(call: Invocation, index: number): pg.Expression {
  // Beside a NULL it is not checked.
  if (call.value(0).type.base === 'null') return b.NULL;
  const { type, sql } = call.value(index);
  return b.shim('mssql_offset', familyOf(type) === 'string' ? sql : call.integer(index).sql);
}

const switchoffset: Translation = (call) =>
  typedOffset(b.shim('switch_offset', instantOf(call.as(0, call.result.type).sql), offsetArgument(call, 1)), call.ctx);

const datetimeoffsetFromParts: Translation = (call) => {
  const part = (index: number): pg.Expression => call.integer(index).sql;
  const minutes = b.binary(b.binary(part(7), '*', b.number(60)), '+', part(8));
  return atOffset(
    b.shim('mssql_from_parts', part(0), part(1), part(2), part(3), part(4), part(5), part(6), part(9)),
    b.shim('mssql_offset', minutes),
    call.ctx,
  );
};

/** A `datetimeoffset` is moved to the zone. Any other time is taken to be in it already. */
const atTimeZone: Translation = (call) => {
  const hasClock = (type: SqlType): boolean => familyOf(type) === 'date' && type.base !== 'date' && !isTimeOfDay(type);
  requireType(call, 0, (type) => hasClock(type) || type.base === 'null');
  requireType(call, 1, (type) => familyOf(type) === 'string' || type.base === 'null');
  if (call.value(0).type.base === 'null') return typedOffset(b.NULL, call.ctx);
  const date = dateArgument(call, 0, BIGDATETIME);
  const isUtc = stringOf(call.value(1))?.toUpperCase() === 'UTC';
  const zone = isUtc ? b.string('UTC') : b.shim('mssql_zone', call.string(1).sql);
  const placed = (): pg.Expression =>
    isUtc ? inUtc(timestampOf(date)) : b.shim('mssql_in_zone', timestampOf(date), zone);
  return typedOffset(b.shim('switch_zone', hasOffset(date.type) ? instantOf(date.sql) : placed(), zone), call.ctx);
};

const sysdatetimeoffset: Translation = (call) => {
  const zone = serverZone(call.call, call.ctx);
  return typedOffset(call.oncePerQuery(b.shim('sysdatetimeoffset', zone)), call.ctx);
};

export const MICROSOFT_DATE_FUNCTIONS = {
  'at time zone': atTimeZone,
  date_bucket: dateBucket,
  datediff,
  datediff_big: datediff,
  datefromparts: fromParts([], []),
  datetime2fromparts: fromParts([], []),
  datetimefromparts: fromParts([], [3]),
  datetimeoffsetfromparts: datetimeoffsetFromParts,
  datetrunc,
  eomonth: (call) =>
    b.shim(
      'mssql_eomonth',
      wallClock(dateArgument(call, 0, BIGDATETIME)),
      call.has(1) ? call.integer(1).sql : undefined,
    ),
  smalldatetimefromparts: fromParts([], []),
  switchoffset,
  sysdatetime: clock('now'),
  sysdatetimeoffset,
  sysutcdatetime: (call) => call.oncePerQuery(inUtc(b.shim('mssql_now'))),
  timefromparts: fromParts([1900, 1, 1], []),
  todatetimeoffset: (call) =>
    atOffset(wallClock(dateArgument(call, 0, BIGDATETIME)), offsetArgument(call, 1), call.ctx),
} satisfies Record<string, Translation>;
