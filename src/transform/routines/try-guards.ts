import { mayWrite } from '../../analyze/routines/data-access';
import { doomedPoints, isCalledWhenDoomed } from '../../analyze/routines/doomed';
import { type Action, allLists, type Point, type Step } from '../../analyze/routines/steps';
import { transactionAt, type TransactionFlow } from '../../analyze/routines/transactions';
import * as b from '../../emit/builders';
import type * as pg from '../../emit/tree';
import { mayChangeTableVariable, rollsBack } from './certain-rollbacks';
import { guarded } from './guards';
import { showsTriggerIdentity, tracksIdentity } from './identity';
import type { Lowering } from './lowering';
import type { BodyState } from './state';

/** In a TRY, statements share a guard as long as it would undo nothing that the CATCH keeps. */
export function shareTryGuards(state: BodyState, lowering: Lowering, flow: TransactionFlow): void {
  if (!state.unit.conduct.traits.has('tries')) return;
  simplifyCommits(state, lowering, flow);
  const levels = flow.leastLevels();
  const triedAt = (step: Step | undefined): { action: Action; work: readonly pg.Statement[] } | undefined => {
    const work = step?.kind === 'action' ? lowering.actions.get(step)?.tried : undefined;
    return step?.kind === 'action' && work ? { action: step, work } : undefined;
  };
  const mayBeUndone = (action: Action): boolean => {
    const { traits, links } = state.program.conductOf(action.statement);
    if (traits.has('sends rows') || traits.has('sets') || mayChangeTableVariable(action, state)) return false;
    // `@@identity` outlives a rollback.
    if (traits.has('inserts') && showsTriggerIdentity(state) && tracksIdentity(state)) return false;
    // Undoing a block closes the cursors that it opened.
    if ([...traits].some((trait) => trait.startsWith('uses cursor '))) return false;
    if (!mayWrite(action.statement)) return true;
    return links.size > 0 && (levels.get(action) ?? 0) > 0 && rollsBack(action.onError?.target, state, flow);
  };
  for (const list of allLists(state.body.steps)) {
    let run = new Set<Action>();
    for (let at = 0; at < list.length; at++) {
      const [first, second] = [triedAt(list[at]), triedAt(list[at + 3])];
      if (!first || !second || first.action.onError?.target !== second.action.onError?.target) continue;
      if (!mayBeUndone(first.action) || !lowering.actions.get(first.action)?.aborts) continue;
      if (!run.has(first.action)) run = new Set();
      const tried = [...first.work, ...second.work];
      const conduct = state.program.conductOf([first.action.statement, second.action.statement]);
      const statements = [guarded(tried, { catches: 'errors', conduct, isTried: true }, state)];
      lowering.actions.set(second.action, { statements, aborts: true, tried, isGuarded: true });
      for (const member of run.add(first.action).add(second.action)) lowering.sharedGuards.set(member, [second.action]);
      // The first action stays, with nothing to do, so that the flow still shows what it writes.
      lowering.actions.set(first.action, { statements: [], aborts: false });
    }
  }
}

/** A `commit` of the routine's own transaction cannot fail, unless a CATCH has gone on with that doomed. */
function simplifyCommits(state: BodyState, lowering: Lowering, flow: TransactionFlow): void {
  const { unit, summaries } = state;
  const mayBeDoomed =
    summaries.calls(unit.conduct, 'tries') ||
    unit.conduct.traits.has('executes text') ||
    summaries.does(unit.conduct, 'executes name');
  if (state.mode !== 'procedure' || state.commitsForReal || mayBeDoomed || isCalledWhenDoomed(unit, state.program))
    return;
  const [isInside, doomed] = [flow.certainlyInside(), doomedPoints(flow.graph, false)];
  for (const [action, lowered] of lowering.actions) {
    const isOwn = transactionAt(action)?.action === 'commit' && isInside(action) && !doomed.has(action);
    if (!isOwn || lowered.statements.some(({ kind }) => kind !== 'perform' && kind !== 'comment')) continue;
    const statements = lowered.statements.map((each) =>
      each.kind === 'perform' ? { ...each, value: b.shim('commit_tran') } : each,
    );
    lowering.actions.set(action, { ...lowered, statements, aborts: false, reports: false });
  }
}

/** The jumps to a CATCH that belong to code which cannot fail. */
export function idleEscapes({ graph }: TransactionFlow, lowering: Lowering): Set<Point> {
  const idle = new Set([...graph.points()].filter((point) => point.kind === 'jump' && point.isEscape));
  for (const [point, { aborts }] of [...lowering.actions, ...lowering.tests]) {
    if (!aborts || !point.onError) continue;
    idle.delete(point.onError);
    if (point.kind === 'action') for (const before of graph.before(point)) idle.delete(before);
  }
  return idle;
}
