import { mayWrite } from '../../analyze/routines/data-access';
import { type Action, allLists, type Step } from '../../analyze/routines/steps';
import type { TransactionFlow } from '../../analyze/routines/transactions';
import type * as pg from '../../emit/tree';
import { rollsBack } from './certain-rollbacks';
import { guarded } from './guards';
import type { Lowering } from './lowering';
import type { BodyState } from './state';

/** In a TRY, statements share a guard as long as it would undo nothing that the CATCH keeps. */
export function shareTryGuards(state: BodyState, lowering: Lowering, flow: TransactionFlow): void {
  if (!state.unit.conduct.traits.has('tries')) return;
  const levels = flow.leastLevels();
  const triedAt = (step: Step | undefined): { action: Action; work: readonly pg.Statement[] } | undefined => {
    const work = step?.kind === 'action' ? lowering.actions.get(step)?.tried : undefined;
    return step?.kind === 'action' && work ? { action: step, work } : undefined;
  };
  const mayBeUndone = (action: Action): boolean => {
    const { traits, links } = state.program.conductOf(action.statement);
    if (traits.has('sends rows') || traits.has('sets') || [...links].some((link) => link.includes(' @'))) return false;
    if (!mayWrite(action.statement)) return true;
    return links.size > 0 && (levels.get(action) ?? 0) > 0 && rollsBack(action.onError?.target, state, flow);
  };
  for (const list of allLists(state.body.steps)) {
    for (let at = 0; at < list.length; at++) {
      const [first, second] = [triedAt(list[at]), triedAt(list[at + 3])];
      if (!first || !second || first.action.onError?.target !== second.action.onError?.target) continue;
      if (!mayBeUndone(first.action) || !lowering.actions.get(first.action)?.aborts) continue;
      const tried = [...first.work, ...second.work];
      const conduct = state.program.conductOf([first.action.statement, second.action.statement]);
      const statements = [guarded(tried, { catches: 'errors', conduct, isTried: true }, state)];
      lowering.actions.set(second.action, { statements, aborts: true, tried });
      // The first action stays, with nothing to do, so that the flow still shows what it writes.
      lowering.actions.set(first.action, { statements: [], aborts: false });
    }
  }
}
