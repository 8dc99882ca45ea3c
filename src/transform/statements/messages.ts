import { analyzeExpression } from '../../analyze/expressions';
import { rootScope } from '../../analyze/scope';
import { NotConverted } from '../../diagnostics';
import { INT } from '../../dialect/types';
import * as b from '../../emit/builders';
import type * as pg from '../../emit/tree';
import type { Translation } from '../../flow/lower';
import type * as ast from '../../parse/tree';
import type { Context } from '../context';
import { mayFail, toText } from '../expressions';
import { serverZone } from '../server-zone';
import { valueFor } from './variables';

const PLACEHOLDER = /%%|%(\d{1,2})!|%/g;

export function messageText(expression: ast.Expression, ctx: Context): pg.Expression {
  analyzeExpression(expression, rootScope(ctx));
  return toText(expression, ctx);
}

/** The values for a message's placeholders, if it has any. */
export function substitutions(args: readonly ast.Expression[], ctx: Context): pg.Expression | undefined {
  return args.length > 0 ? { kind: 'array', elements: args.map((arg) => messageText(arg, ctx)) } : undefined;
}

/** Not a `RAISE NOTICE`, which `tsql.call` could not put in its result. */
export const printText = (message: pg.Expression): pg.Statement => b.perform(b.shim('print_text', message));

export function transformPrint({ format, args }: ast.Print, ctx: Context): Translation {
  // SQL Server's print has no placeholders.
  if (!ctx.options.dialect.printHasPlaceholders) {
    const message = format.kind === 'string' ? b.string(format.value) : b.call('concat', messageText(format, ctx));
    return {
      statements: [printText(message)],
      mayFail: format.kind !== 'string' && mayFail(format, ctx),
    };
  }
  const values = args.map((arg) => messageText(arg, ctx));
  const statement: pg.Statement =
    format.kind === 'string'
      ? printText(filled(format.value, values))
      : b.perform(b.shim('print', messageText(format, ctx), ...values));
  return { statements: [statement], mayFail: args.some((arg) => mayFail(arg, ctx)) };
}

/** PostgreSQL's `format` also takes its arguments in any order, and shows NULL as nothing. */
function filled(format: string, values: readonly pg.Expression[]): pg.Expression {
  if (values.length === 0) return b.string(format.replaceAll('%%', '%'));
  const places: number[] = [];
  const pattern = format.replace(PLACEHOLDER, (whole, digits: string | undefined) => {
    const place = Number(digits);
    if (!(place >= 1 && place <= values.length)) return digits === undefined ? '%%' : `%${whole}`;
    places.push(place);
    return places.every((each, at) => each === at + 1) ? '%s' : `%${place}$s`;
  });
  return b.call('format', b.string(pattern), ...values);
}

/** A call that reports the error, and gives its number. */
export function raiseCall(statement: ast.RaiseError, ctx: Context): pg.Expression {
  const { number, format, args, errorData } = statement;
  if (!number || statement.severity) {
    throw new NotConverted('unsupported-syntax', statement, "This is SQL Server's form of raiserror.");
  }
  const code = valueFor(number, { type: INT, nullable: true }, ctx);
  const text = format ? messageText(format, ctx) : b.NULL;
  const values = substitutions(args, ctx);
  const pairs = errorData.flatMap(({ name, value }) => [b.string(name ?? ''), messageText(value, ctx)]);
  return b.shim('raiserror', code, text, values, {
    data: pairs.length > 0 ? b.call('json_build_object', ...pairs) : undefined,
  });
}

/** One that a client can cancel needs a guard, or the cancel would undo the statements before it too. */
export function transformWaitFor(statement: ast.WaitFor, ctx: Context, canBeCancelled: boolean): Translation {
  if (!statement.value) {
    throw new NotConverted('not-converted', statement, `PostgreSQL has no event like ${statement.event} to wait for.`);
  }
  // Hours may have three digits here: waitfor delay '000:00:05'
  const { value } = statement;
  const given = value.kind === 'string' ? { ...value, value: value.value.replace(/^\s*0(?=\d\d:)/, '') } : value;
  const time = valueFor(given, { type: { base: 'time' }, nullable: true }, ctx);
  const zone = statement.event === 'time' ? serverZone(statement, ctx) : undefined;
  const until = zone ? b.shim('wait_until', time, zone) : b.shim('wait_until', time);
  const wait = statement.event === 'delay' ? b.call('pg_sleep_for', b.cast(time, b.type('interval'))) : until;
  return { statements: [b.perform(wait)], mayFail: canBeCancelled || statement.value.kind !== 'string' };
}
