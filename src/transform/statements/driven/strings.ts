import { analyzeExpression, typeOf } from '../../../analyze/expressions';
import { wordsIn } from '../../../analyze/names';
import { rootScope } from '../../../analyze/scope';
import type { Variable } from '../../../analyze/symbols';
import { NotConverted } from '../../../diagnostics';
import { INT, type SqlType, type Typed } from '../../../dialect/types';
import * as b from '../../../emit/builders';
import type * as pg from '../../../emit/tree';
import type { Translation } from '../../../flow/lower';
import { operandsOf } from '../../../flow/strings/evaluate';
import type * as ast from '../../../parse/tree';
import { toText, transformExpression, variableType } from '../../expressions';
import { TEXT } from '../../expressions/value';
import { MOST_ARGUMENTS } from '../cursors/rows';
import { knownTexts } from '../dynamic-sql/texts';
import { kept } from '../kept';
import type { Site } from '../site';
import { tableArgument } from '../temp-tables/table-variables';
import { valueFor, variableAt } from '../variables';
import { type BatchArgument, returnedKey } from './arguments';

/** What the code shows of a string's call. As JSON, it is the first element of the request, before the text, the list of parameters and the values. */
export interface StringCall {
  readonly arguments: readonly BatchArgument[];
  /** It is `sp_executesql`, whose arguments are matched with its list. */
  readonly isProcedure: boolean;
  /** A CATCH waits for its errors. */
  readonly isTried: boolean;
  /** Its result sets are for an `insert`. */
  readonly isCaptured: boolean;
  readonly line: number;
  readonly column: number;
}

const STRING: Typed = { type: { base: 'varchar' }, nullable: true };

/** The key of `tsql.kept` under which the driver finds the request. */
export const STRING_REQUEST = 'string request';

/** Holds the request while the batch waits for the driver to run it. */
export const requestVariable = (site: Site): string => site.declare('string_request', TEXT);

/**
 * `exec (…)` or `sp_executesql`. In a driven batch, a text that is known is converted with the batch, so that later
 * statements see what it defines. For any other, the batch stops, and the driver converts and runs the text.
 */
export function transformString(
  statement: ast.ExecuteString | ast.Execute,
  site: Site,
  convertNow: () => Translation,
): Translation {
  const text = statement.kind === 'execute' ? statement.args[0]?.value : statement.text;
  const isRemote = statement.kind === 'execute-string' && statement.server !== undefined;
  // Declared result sets are held back within one block, which cannot stop for the driver.
  if (site.mode !== 'driven' || !text || isRemote || statement.results) return convertNow();
  try {
    if (isKnown(text, site) || hasCursorArgument(statement, site)) return convertNow();
  } catch (error) {
    if (!(error instanceof NotConverted) || error.code !== 'dynamic-sql') throw error;
  }
  return requestString(statement, text, site);
}

function isKnown(text: ast.Expression, site: Site): boolean {
  const [only, other] = knownTexts(text, site) ?? [];
  if (only === undefined || other !== undefined) return false;
  const words = wordsIn(only);
  // These change how the names after them resolve, or run a text of their own.
  return !['use', 'setuser', ...(words.has('create') ? [] : ['exec', 'execute', 'sp_executesql'])].some((word) =>
    words.has(word),
  );
}

/** Only the code's own forms of the text can fill a cursor variable. */
function hasCursorArgument(statement: ast.ExecuteString | ast.Execute, site: Site): boolean {
  const list = statement.kind === 'execute' ? statement.args[1]?.value : undefined;
  return (list && knownTexts(list, site))?.some((each) => wordsIn(each).has('cursor')) === true;
}

interface Passed {
  readonly argument: BatchArgument;
  readonly value: pg.Expression;
  readonly output?: Variable;
}

function requestString(statement: ast.ExecuteString | ast.Execute, text: ast.Expression, site: Site): Translation {
  const { ctx, effects, env } = site;
  const exec = statement.kind === 'execute' ? statement : undefined;
  const [, list, ...args] = exec?.args ?? [];
  const visible = !exec && ctx.options.dialect.stringsSeeVariables ? site.scope.variables.all() : [];
  const passed = [...args.map((arg) => passArgument(arg, site)), ...visible.map(passVariable)];
  const call: StringCall = {
    arguments: passed.map(({ argument }) => argument),
    isProcedure: exec !== undefined,
    isTried: site.isTried,
    isCaptured: effects.has('inserts from call'),
    ...env.source.position(statement.start),
  };
  // Between the parentheses of `exec (…)`, + passes over a NULL.
  const operands = ctx.options.dialect.nullSpreadsInConcatenation && !exec ? operandsOf(text) : [];
  const whole =
    operands.length > 1 && operands.length <= MOST_ARGUMENTS
      ? b.call('concat', ...operands.map((operand) => valueFor(operand, STRING, ctx)))
      : valueFor(text, STRING, ctx);
  const texts = [b.string(JSON.stringify(call)), whole, list ? valueFor(list.value, STRING, ctx) : b.NULL];
  const elements = [...texts, ...passed.map(({ value }) => value)].map((each) => b.cast(each, TEXT));

  const statements = passed.flatMap(({ output }, at) =>
    output ? [b.assign(output.target, kept(returnedKey(at), variableType(output.type, ctx)))] : [],
  );
  if (call.isCaptured) statements.push(b.perform(b.shim('unpack_results', kept('returned rows', b.type('json')))));
  if (exec?.status) statements.push(b.assign(variableAt(exec.status, ctx).target, b.shim('last_error')));
  const rowCount = site.rowCountTarget();
  if (rowCount !== undefined) statements.push(b.assign(rowCount, b.shim('last_row_count')));
  return {
    request: b.cast(b.call('to_json', { kind: 'array', elements }), TEXT),
    statements,
    mayFail: true,
    returnsError: true,
    countsRows: true,
    aborts: true,
  };
}

function passVariable(variable: Variable): Passed {
  const { name, type, target } = variable;
  return { argument: { name, type, output: true }, value: b.variable(target), output: variable };
}

function passArgument({ name, value, output }: ast.Argument, site: Site): Passed {
  const { ctx } = site;
  if (value.kind === 'default') return { argument: { name, type: INT, isDefault: true }, value: b.NULL };
  const rows = value.kind === 'variable' ? tableArgument(value.name, site) : undefined;
  if (rows) return { argument: { name, type: { base: 'text' } }, value: rows };
  analyzeExpression(value, rootScope(ctx));
  const type: SqlType = typeOf(value, ctx).type;
  return {
    argument: { name, type, output },
    value: type.base === 'char' ? toText(value, ctx) : transformExpression(value, ctx),
    output: output && value.kind === 'variable' ? variableAt(value, ctx) : undefined,
  };
}

/** The statement runs twice: first to make its request, and again once the driver has carried that out. */
export function awaitingDriver(translation: Translation, site: Site): Translation {
  const { request, statements } = translation;
  if (!request) return translation;
  const variable = requestVariable(site);
  const ask = [b.assign(variable, request)];
  return {
    ...translation,
    statements: [b.ifThen(b.isNull(b.variable(variable)), ask, [b.assign(variable, b.NULL), ...statements])],
  };
}
