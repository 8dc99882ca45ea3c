import { Graph } from '../../analyze/routines/graph';
import { encloseLabels } from '../../analyze/routines/labels';
import { type Place, type Point, pointsIn } from '../../analyze/routines/steps';
import { literalName } from '../../analyze/routines/traits';
import { type Opener, transactionAt, TransactionFlow } from '../../analyze/routines/transactions';
import { planUndoScopes } from '../../analyze/routines/undo-scopes';
import type * as pg from '../../emit/tree';
import { addChainedBegins } from './chained-mode';
import { dropNeedlessChecks } from './checks';
import { withoutCleanRollbacks } from './clean-rollbacks';
import { frameOf } from './frames';
import { reportHazards } from './hazards';
import { Layout } from './layout';
import { lowerBody } from './lowering';
import { shareGuards } from './shared-guards';
import type { BodyState } from './state';
import { type Pauses, StepLoop } from './step-loop';
import { sealTemporaries } from './temporary-tables';
import { shareTryGuards } from './try-guards';

const LEAVE_BODY: pg.Statement = { kind: 'exit', label: 'body' };

/** Converts each statement, then joins them up in the plainest way that keeps their meaning. */
export function convertBody(state: BodyState): { readonly block: pg.Block; readonly aborts: boolean } {
  const lowering = lowerBody(state);
  sealTemporaries(state);
  // An error in a TRY leaves the transaction to the CATCH.
  const aborts = (point: Point): boolean => {
    if ((point.kind !== 'action' && point.kind !== 'test') || point.onError) return false;
    return (point.kind === 'action' ? lowering.actions.get(point) : lowering.tests.get(point))?.aborts === true;
  };
  const flowNow = (): TransactionFlow => new TransactionFlow(new Graph(state.body), { program: state.program, aborts });

  const isChained = addChainedBegins(state, lowering);
  let flow = flowNow();
  reportHazards(state, flow);
  shareTryGuards(state, lowering, flow);
  // Each reads the flow as it was, which only has more paths.
  if ([dropNeedlessChecks(state, lowering), shareGuards(state, lowering, flow)].includes(true)) flow = flowNow();
  const points = pointsIn(state.body.steps);
  const all = openersOf(state, flow);
  const openers = state.mode === 'driven' || isChained ? all : withoutCleanRollbacks(all, flow, lowering, state);

  const steps = state.mode === 'driven' || isChained ? undefined : planUndoScopes(flow, openers);
  const pauses = pausesOf(state, flow, openers);
  const isPaused = pauses.openings.size + pauses.calls.size + pauses.rollbacks.size > 0;
  const plain = steps ?? (isPaused ? undefined : state.body.steps);
  const enclosures = plain && encloseLabels(plain);
  const frame = frameOf(state, lowering, enclosures && !isChained ? flow : undefined);

  let leaves = !enclosures || state.leavesEarly;
  const leave = (target: Place): pg.Statement[] => {
    if (target !== state.body.exit) throw new Error(`No block leads to ${target.name}.`);
    if (frame.exit) return frame.exit;
    leaves = true;
    return [LEAVE_BODY];
  };
  const statements =
    plain && enclosures
      ? new Layout(state, lowering, enclosures, leave).steps(plain, new Set([state.body.exit]))
      : new StepLoop(state, lowering, pauses).layOut();

  const main = [...state.prologue, ...statements];
  const labelled: pg.Statement[] = leaves ? [{ kind: 'block', label: 'body', body: main }] : main;
  const body = [...labelled, ...frame.epilogue(!enclosures)];
  return { block: { kind: 'block', declarations: state.declarations, body }, aborts: points.some(aborts) };
}

/** The openings that something in the body can roll back to. */
function openersOf(state: BodyState, flow: TransactionFlow): readonly Opener[] {
  if (state.commitsForReal) return [];
  const canUndo =
    pointsIn(state.body.steps).some((point) => flow.mayMark(point)) ||
    state.unwinds ||
    state.unit.conduct.traits.has('throws') ||
    state.summaries.canAbort(state.unit.conduct);
  if (!canUndo) return [];
  // A trigger is always inside a transaction, and its rollback takes effect as it ends.
  const own = flow.openers().filter(({ kind }) => state.mode !== 'trigger' || kind === 'save');
  return state.mode === 'driven' ? own : own.filter((opener) => opener.rollbacks.size > 0);
}

function pausesOf(state: BodyState, flow: TransactionFlow, openers: readonly Opener[]): Pauses {
  const points = pointsIn(state.body.steps);
  const isDriven = state.mode === 'driven';
  const isNeeded = isDriven || openers.length > 0;
  const saves = points.flatMap((point) => transactionAt(point) ?? []).filter(({ action }) => action === 'save');
  const names = new Set(saves.map((save) => literalName(save) ?? save));
  // Once one opening has a block, each must, or a rollback to one without would undo too much.
  const opens = (point: Point): boolean => ['begin', 'save'].includes(transactionAt(point)?.action ?? '');
  return {
    openings: new Set(isNeeded ? points.filter(opens) : []),
    calls: new Set(openers.filter(({ kind }) => kind === 'call').map(({ action }) => action)),
    rollbacks: new Set(isNeeded ? points.filter((point) => flow.mayMark(point)) : []),
    savepoints: { levels: names.size > 1 ? saves.length + names.size - 1 : names.size, most: saves.length },
  };
}
