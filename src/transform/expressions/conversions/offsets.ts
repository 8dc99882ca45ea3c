// A `datetimeoffset` is a text of its local time and its offset. See sql-shims/mssql/offsets.sql.

import type { SqlType } from '../../../dialect/types';
import * as b from '../../../emit/builders';
import type * as pg from '../../../emit/tree';
import { keepsOffsets } from '../../../options';
import type { Context } from '../../context';
import { variableType } from '../type-mapping';
import { isLiteral, type Value } from '../value';

type Options = Pick<Context, 'options'>;

export const DATETIMEOFFSET: SqlType = { base: 'datetimeoffset', scale: 7 };
export const OFFSET_DOMAIN = 'tsql.datetimeoffset';
const TIMESTAMPTZ = b.type('timestamptz');
const ZERO = b.cast(b.string('0'), b.type('interval'));

export const hasOffset = ({ base }: SqlType): boolean => base === 'datetimeoffset';

/** Between `timestamp` and `timestamptz`, either way. */
export const inUtc = (sql: pg.Expression): pg.Expression => b.call('timezone', b.string('UTC'), sql);

const isShim = (sql: pg.Expression, name: string): sql is pg.Call =>
  sql.kind === 'call' && sql.name.schema === 'tsql' && sql.name.name === name;

/** Gives a value's text the type that columns and variables have. */
export const typedOffset = (text: pg.Expression, ctx: Options): pg.Expression =>
  b.cast(text, variableType(DATETIMEOFFSET, ctx));

const MAKERS = ['at_offset', 'switch_offset', 'switch_zone', 'mssql_to_offset', 'round_offset', 'sysdatetimeoffset'];

/** The text from before `typedOffset`. Where the type is `timestamptz`, only that still has the offset. */
function untyped(sql: pg.Expression): pg.Expression {
  if (sql.kind !== 'cast') return sql;
  const { operand } = sql;
  return operand.kind === 'string' || operand.kind === 'subquery' || MAKERS.some((name) => isShim(operand, name))
    ? operand
    : sql;
}

/** The value that shows this time, at this distance from UTC. */
export const atOffset = (shown: pg.Expression, ahead: pg.Expression, ctx: Options): pg.Expression =>
  typedOffset(b.shim('at_offset', shown, ahead), ctx);

export const roundedOffset = (sql: pg.Expression, digits: number, ctx: Options): pg.Expression =>
  !keepsOffsets(ctx.options) && untyped(sql) === sql
    ? b.cast(sql, b.type('timestamptz', Math.min(digits, 6)))
    : typedOffset(b.shim('round_offset', untyped(sql), digits < 6 ? b.number(digits) : undefined), ctx);

/** The time that a `datetimeoffset` shows. */
export const localTime = (sql: pg.Expression): pg.Expression => b.shim('local_time', untyped(sql));

/** How far a value is ahead of UTC, as an interval. */
export const offsetOf = ({ sql, type }: Value): pg.Expression =>
  hasOffset(type) ? b.shim('utc_offset', untyped(sql)) : ZERO;

/** The moment that a `datetimeoffset` stands for, as a `timestamptz`. That is what compares. */
export function instantOf(sql: pg.Expression): pg.Expression {
  const text = untyped(sql);
  if (isLiteral(text)) return b.cast(text, TIMESTAMPTZ);
  return b.shim('instant', text);
}

/** Where the type is `timestamptz`, the clock needs no offset to be stored. */
export const storedOffset = (sql: pg.Expression, ctx: Options): pg.Expression =>
  !keepsOffsets(ctx.options) && isShim(untyped(sql), 'sysdatetimeoffset') ? b.shim('mssql_now') : sql;

/** A key that compares as the moment does, and from which `keyOffset` gets the value back. */
export function offsetKey(sql: pg.Expression): pg.Expression {
  const [key] = sql.kind === 'cast' && isShim(sql.operand, 'key_offset') ? sql.operand.args : [];
  return key ?? b.shim('offset_key', sql);
}

export const keyOffset = (key: pg.Expression, ctx: Options): pg.Expression =>
  typedOffset(b.shim('key_offset', key), ctx);
