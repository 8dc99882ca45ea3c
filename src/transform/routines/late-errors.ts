import { isDataStatement } from '../../analyze/queries';
import { Refusal } from '../../analyze/schema/changes';
import { NotConverted, sourceErrorOf } from '../../diagnostics';
import * as b from '../../emit/builders';
import type * as pg from '../../emit/tree';
import type * as ast from '../../parse/tree';
import type { Effect } from './lowered';
import type { BodyState } from './state';
import { noteLateError } from './try-catch';

/** The mistakes in a call's arguments that SQL Server finds only when it makes the call. */
const CALL_ERRORS: ReadonlySet<number | undefined> = new Set([201, 206, 257, 8143, 8144, 8145]);

/** SQL Server fails to compile these when it reaches them, which ends their scope. */
const SCOPE_ERRORS: ReadonlySet<number> = new Set([207, 208, 257, 1752]);

/** A cursor that the code cannot have declared. */
export class NoSuchCursor extends NotConverted {}

/** SQL Server accepts some statements that are bound to fail, and raises their error only if it reaches them. */
export function failingLate(statement: ast.Statement, state: BodyState, convert: () => Effect): Effect {
  const { ctx } = state;
  if (!ctx.options.dialect.defersNames) return convert();
  let effect: Effect;
  try {
    effect = convert();
  } catch (error) {
    const number = error instanceof NotConverted ? lateNumber(error, statement, state) : undefined;
    if (number === undefined || !(error instanceof NotConverted)) throw error;
    if (state.mode !== 'driven') ctx.report('statement-fails', error.at, error.message);
    effect = { statements: [b.fail(number, error.message)], mayFail: true };
  }
  const last = statement.kind === 'execute' ? undefined : effect.statements.at(-1);
  const [number] =
    last?.kind === 'perform' && last.value.kind === 'call' && last.value.name.name === 'fail' ? last.value.args : [];
  if (number?.kind === 'number' && SCOPE_ERRORS.has(Number(number.text))) noteLateError(state);
  const checks = state.isBatch && isDataStatement(statement) ? checkTemporaries(statement, state) : [];
  return checks.length > 0 ? { ...effect, statements: [...checks, ...effect.statements] } : effect;
}

/** A procedure's `#table` stays in PostgreSQL for its next call, but a batch must not find it. */
function checkTemporaries(statement: ast.Statement, { env, program }: BodyState): pg.Statement[] {
  const missing = [...env.facts.queries.missing.values()].filter(({ name }) => name.startsWith('#'));
  return missing
    .filter(({ name }) => program.conductOf(statement).traits.has(`borrows ${name.toLowerCase()}`))
    .map(({ name }) =>
      b.ifThen(b.isNull(b.shim('temporary_id', b.string(name))), [b.fail(208, `Invalid object name '${name}'.`)]),
    );
}

function lateNumber(error: NotConverted, statement: ast.Statement, state: BodyState): number | undefined {
  // What a routine's statement waits for may exist by the time of the call.
  if (error instanceof Refusal) return error.awaits ? undefined : error.number;
  if (error instanceof NoSuchCursor) {
    if ('cursor' in statement && statement.cursor.name.startsWith('@')) return 16950;
    return state.mode === 'driven' ? 16916 : undefined;
  }
  const number = sourceErrorOf(error.code, state.ctx.options.dialect);
  return statement.kind === 'execute' && CALL_ERRORS.has(number) ? number : undefined;
}
