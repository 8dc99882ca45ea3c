import { writesLastingData } from '../../analyze/routines/data-access';
import type { Graph } from '../../analyze/routines/graph';
import type { Action, Point } from '../../analyze/routines/steps';
import { transactionAt } from '../../analyze/routines/transactions';
import type { BodyState } from './state';

/** What a path has done. A write that is `PENDING` stands `INSIDE` the routine's own transaction or savepoint. */
const [WROTE, RAISED, INSIDE, PENDING] = [1, 2, 4, 8];
const ALL_FACTS = Array.from({ length: 16 }, (_, facts) => facts);

const reachesCaller = ({ statement, onError }: Action): boolean =>
  (statement.kind === 'raiserror' || statement.kind === 'throw') && !onError;

/** Reports a path that both keeps a write and raises an error. A state is a set, as bits, of the paths' facts. */
export function reportLostWrites(state: BodyState, graph: Graph, actions: readonly Action[]): void {
  const raise = actions.find(reachesCaller);
  if (!raise) return;
  const isTrigger = state.mode === 'trigger';
  // A CATCH tests whether there is anything to roll back, so its path with no rollback has written nothing.
  const followsOwn = state.unit.conduct.traits.has('tries');
  const after = (action: Action, facts: number): number | undefined => {
    const { statement } = action;
    const move = transactionAt(action)?.action;
    if (statement.kind === 'rollback-trigger' || (isTrigger && (move === 'rollback' || statement.kind === 'throw')))
      return undefined;
    if (move === 'rollback') return facts & RAISED;
    if (move === 'commit') return (facts & (WROTE | RAISED)) | (facts & PENDING ? WROTE : 0);
    if (move && followsOwn) return facts | INSIDE;
    if (reachesCaller(action)) return facts | RAISED;
    return writesLastingData(statement) ? facts | (facts & INSIDE ? PENDING : WROTE) : facts;
  };
  // In a TRY, a statement has done its work only if it does not jump to the CATCH.
  const byJump = new Map<Point | undefined, Action>(actions.map((action) => [action.onError, action]));
  const step = (point: Point, states: number, way: number): number | undefined => {
    const action = point.kind === 'action' && !point.onError ? point : way === 0 ? byJump.get(point) : undefined;
    if (!action) return states;
    const results = ALL_FACTS.flatMap((facts) => (states & (1 << facts) ? (after(action, facts) ?? []) : []));
    return results.reduce((set, facts) => set | (1 << facts), 0) || undefined;
  };
  const atExit =
    graph.flow([graph.entry], 1 << (isTrigger ? WROTE : 0), step, (a, b) => a | b).get(graph.body.exit) ?? 0;
  if (ALL_FACTS.some((facts) => atExit & (1 << facts) && facts & WROTE && facts & RAISED)) {
    const message = 'A plain caller gets an exception, which undoes writes that the source keeps.';
    state.env.report('raiserror-undoes-writes', raise.statement, message);
  }
}
