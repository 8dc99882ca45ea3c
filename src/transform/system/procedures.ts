import { analyzeExpression } from '../../analyze/expressions';
import { rootScope } from '../../analyze/scope';
import {
  bindArguments,
  parametersOf,
  type SystemCall,
  systemCallOf,
  systemCallSendsRows,
  type SystemParameter,
} from '../../analyze/system/procedures';
import { NotConverted } from '../../diagnostics';
import { DETAILS } from '../../dialect/system/details';
import { BIGINT, INT, type SqlType, varchar } from '../../dialect/types';
import * as b from '../../emit/builders';
import type * as pg from '../../emit/tree';
import type * as ast from '../../parse/tree';
import { shimNamed } from '../../shims/calls';
import { administratorTask, withoutEffect } from '../administrator-tasks';
import type { Context } from '../context';
import { coerce, toText, transformAssigned } from '../expressions';
import { transformArgument } from '../expressions/functions/system';
import { databaseArgument } from '../names';
import { passwordVerifier } from './verifier';

type Arguments = readonly (ast.Argument | undefined)[];

/** A system procedure is a function of the shim that takes the database first, and returns the status. */
export function transformSystemCall(exec: ast.Execute, ctx: Context): pg.Statement[] | undefined {
  const call = systemCallOf(exec, ctx.options.dialect);
  if (!call) return undefined;
  if (call.outcome === 'administration') throw administratorTask(call.name, call, exec);
  if (call.outcome === 'no-effect') {
    return [withoutEffect(exec, ctx), ...(exec.status ? [assign(exec.status, b.number(0), INT, ctx)] : [])];
  }
  if (!call.runs) {
    const message = `${call.name} changes the converted schema, so its arguments must be constants.`;
    throw new NotConverted('not-converted', exec, message);
  }

  const bound = bindArguments(exec, call, ctx.options.dialect);
  checkRequest(call, bound, exec, ctx);
  const database = databaseArgument(ctx, call.database);
  if (call.name === 'sp_sequence_get_range') return sequenceRange(exec, bound, database, ctx);
  const values = parametersOf(call).flatMap((parameter, at) => transformValue(parameter, bound[at], call, bound, ctx));
  const args = values.slice(0, values.findLastIndex((value) => value.kind !== 'null') + 1);
  const status = b.uncheckedShim(shimNamed(call.shim ?? call.name), [database, ...args]);
  if (call.name === 'sp_xml_preparedocument') return returnHandle(status, bound[0], exec, ctx);
  const run = exec.status ? assign(exec.status, status, INT, ctx) : b.perform(status);
  return call.name === 'sp_getmessage' ? [run, ...returnMessage(bound[1], database, values, ctx)] : [run];
}

function transformValue(
  { kind }: SystemParameter,
  argument: ast.Argument | undefined,
  call: SystemCall,
  bound: Arguments,
  ctx: Context,
): pg.Expression[] {
  if (kind === 'output' || kind === 'unused') return [];
  if (!argument || argument.value.kind === 'null') return [b.NULL];
  const { value } = argument;
  if (kind === 'password' && (value.kind === 'string' || value.kind === 'number')) {
    const login = bound[parametersOf(call).findIndex(({ name }) => name === 'loginame')];
    return [b.string(passwordVerifier(value.kind === 'string' ? value.value : value.text, constantOf(login) ?? ''))];
  }
  if (kind !== 'int' && value.kind === 'string') return [b.string(value.value)];
  analyzeExpression(value, rootScope(ctx));
  return [kind === 'int' ? transformArgument(value, 'int', ctx) : b.call('rtrim', toText(value, ctx))];
}

/** The shim returns the handle, and raises an error where the source's status would not be 0. */
function returnHandle(
  handle: pg.Expression,
  output: ast.Argument | undefined,
  { status }: ast.Execute,
  ctx: Context,
): pg.Statement[] {
  const run =
    output?.output && output.value.kind === 'variable' ? assign(output.value, handle, INT, ctx) : b.perform(handle);
  return status ? [run, assign(status, b.number(0), INT, ctx)] : [run];
}

const RANGE_FIELDS = ['first_value', 'last_value', 'cycle_count', 'increment', 'min_value', 'max_value'];

function sequenceRange(
  exec: ast.Execute,
  [name, size, ...outputs]: Arguments,
  database: pg.Expression,
  ctx: Context,
): pg.Statement[] {
  if (!name || !size || !ctx.routine)
    throw new NotConverted('not-converted', exec, 'A range must be drawn by a batch or routine.');
  for (const { value } of [name, size]) analyzeExpression(value, rootScope(ctx));
  const count = transformAssigned(size.value, { type: BIGINT, nullable: true }, 'variable', ctx);
  const range = ctx.routine.declare('drawn', b.type('record'));
  const returned = outputs.flatMap((output, at) =>
    output?.output && output.value.kind === 'variable'
      ? [assign(output.value, b.variable(range, RANGE_FIELDS[at]), BIGINT, ctx)]
      : [],
  );
  return [
    b.assign(range, b.shim('sequence_range', database, transformArgument(name.value, 'text', ctx), count)),
    ...returned,
    ...(exec.status ? [assign(exec.status, b.number(0), INT, ctx)] : []),
  ];
}

function returnMessage(
  output: ast.Argument | undefined,
  database: pg.Expression,
  [number = b.NULL, language = b.NULL]: readonly pg.Expression[],
  ctx: Context,
): pg.Statement[] {
  if (!output?.output || output.value.kind !== 'variable') return [];
  const text = b.shim('message_text', number, database, language.kind === 'null' ? undefined : language);
  return [assign(output.value, text, varchar(1024), ctx)];
}

function assign(variable: ast.Variable, value: pg.Expression, type: SqlType, ctx: Context): pg.Statement {
  const typed = analyzeExpression(variable, rootScope(ctx));
  const target = ctx.variable(variable.name)?.target ?? variable.name;
  return b.assign(target, coerce(value, { type, nullable: true }, typed, 'variable', variable, ctx));
}

function constantOf(argument: ast.Argument | undefined): string | undefined {
  return argument?.value.kind === 'string' ? argument.value.value.toLowerCase() : undefined;
}

const UNENFORCED_OPTIONS = ['read only', 'dbo use only', 'single user', 'auto identity'];

function checkRequest(call: SystemCall, bound: Arguments, exec: ast.Execute, ctx: Context): void {
  if (ctx.options.dialect.hasOwnReportColumns && !call.hasOwnColumns && systemCallSendsRows(exec)) {
    ctx.report('report-columns', exec, `${call.name} gives Sybase’s columns, not SQL Server’s.`);
  } else if (DETAILS.has(call.name)) {
    ctx.report('system-detail', exec, `${call.name} ${DETAILS.get(call.name)}`);
  }
  if (call.name === 'sp_configure' && bound[1]) {
    throw administratorTask('Changing a server parameter', { note: 'Use `ALTER SYSTEM`.' }, exec);
  }
  if (call.name !== 'sp_dboption' || constantOf(bound[2]) !== 'true') return;
  const option = UNENFORCED_OPTIONS.find((name) => name.includes(constantOf(bound[1]) ?? '?'));
  if (option) ctx.report('database-option', exec, `The option '${option}' is recorded, but not enforced.`);
}
