import { touchesData } from '../../analyze/routines/data-access';
import { decide, NOT_ZERO, POSITIVE } from '../../analyze/routines/ranges';
import { type Action, type Point, sourceAt } from '../../analyze/routines/steps';
import { literalName } from '../../analyze/routines/traits';
import { transactionAt, type TransactionFlow } from '../../analyze/routines/transactions';
import type { BodyState } from './state';

const MOST_STEPS_TO_ROLLBACK = 20;

/** The failure is certain to roll everything back before it looks at any data. */
export function rollsBack(start: Point | undefined, state: BodyState, flow: TransactionFlow): boolean {
  const known = new Map([
    ['@@trancount', POSITIVE],
    ['xact_state()', NOT_ZERO],
  ]);
  let point = start;
  for (let count = 0; point && count < MOST_STEPS_TO_ROLLBACK; count++) {
    const statement = transactionAt(point);
    if (statement)
      return statement.action === 'rollback' && (statement.name === undefined || isOutermost(point, state, flow));
    const source = sourceAt(point);
    if (source && touchesData(source)) return false;
    const holds: boolean | undefined = point.kind === 'test' ? decide(point.condition, known) : true;
    point = holds === undefined ? undefined : state.graph.after(point)[holds ? 0 : 1];
  }
  return false;
}

/** A table variable outlives a rollback, so no shared guard may undo a statement that can have changed one. */
export function mayChangeTableVariable({ statement }: Action, { program }: BodyState): boolean {
  if ('output' in statement && statement.output) return true;
  return [...program.conductOf(statement).links].some((link) => link.includes(' @'));
}

/** Rolling back by name works only for the outermost transaction. */
function isOutermost(rollback: Point, state: BodyState, flow: TransactionFlow): boolean {
  const { unit, summaries } = state;
  if (summaries.isCalledUnder(unit, 'begins') || summaries.isCalledByTrigger(unit) || state.mode === 'trigger')
    return false;
  const statement = transactionAt(rollback);
  const openers = flow.openers(false).filter((opener) => opener.during.has(rollback));
  return (
    statement !== undefined &&
    literalName(statement) !== undefined &&
    openers.length > 0 &&
    openers.every((opener) => opener.kind === 'begin' && opener.rollbacks.has(rollback))
  );
}
