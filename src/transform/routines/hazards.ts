import { common, type Knowledge } from '../../analyze/routines/ranges';
import { touchesData, writesLastingData } from '../../analyze/routines/data-access';
import { fetchStatusWantedAfter } from '../../analyze/routines/outcomes';
import { type Action, allLists, type Point, pointsIn, sourceAt } from '../../analyze/routines/steps';
import { literalName } from '../../analyze/routines/traits';
import { leaking } from '../../analyze/routines/callee-transactions';
import { advance, transactionAt, type TransactionFlow } from '../../analyze/routines/transactions';
import type * as ast from '../../parse/tree';
import { contains, walk } from '../../parse/walk';
import { reportLostWrites } from './lost-writes';
import type { BodyState } from './state';

/** Reports where the converted control flow cannot do all that the source's does. */
export function reportHazards(state: BodyState, flow: TransactionFlow): void {
  if (state.mode === 'dynamic') return;
  const actions = pointsIn(state.body.steps).filter((point) => point.kind === 'action');
  const { traits } = state.unit.conduct;
  if (state.summaries.does(state.unit.conduct, 'rolls back')) reportWorkAfterRollback(state, flow, actions);
  if (state.summaries.calls(state.unit.conduct, 'begins')) reportOpenTransactions(state, flow);
  if (traits.has('raises') && !state.isBatch) reportLostWrites(state, flow.graph, actions);
  if (traits.has('commits') && state.mode === 'procedure' && !state.commitsForReal) reportCommitsInLoops(state);
  if (traits.has('saves') || traits.has('rolls back')) reportSavepoints(state, flow, actions);
  if (traits.has('tries')) reportDeadlockRetries(state);
  if (traits.has('reads @@sqlstatus') || traits.has('reads @@fetch_status')) reportFetchStatus(state);

  const write = actions.find(({ statement }) => writesLastingData(statement));
  if (write && !state.unwinds && !state.isBatch) {
    state.env.reportOnce(
      'unchecked-error',
      write.statement,
      'An error that the code does not check ends the whole call.',
    );
  }
  const begin = actions.find((action) => transactionAt(action)?.action === 'begin');
  if (begin && !state.isBatch) {
    state.env.reportOnce(
      'one-transaction',
      begin.statement,
      'A call commits, and releases its locks, only as a whole.',
    );
  }
  const { vertex, definition } = state.unit;
  if (definition && vertex.callees.has(vertex)) {
    state.env.reportOnce('nesting-limit', definition.name, "Recursion does not stop at the source's limit.");
  }
  const [first] = actions;
  if (first && traits.has('tries')) {
    state.env.reportOnce('sql-server-detail', first.statement, 'Some details of what a catch finds differ.');
  }
  const cursor = actions.find(({ statement }) => statement.kind === 'declare-cursor');
  if (cursor)
    state.env.reportOnce('cursor-snapshot', cursor.statement, 'A cursor does not see rows added after it is opened.');
}

function reportWorkAfterRollback(state: BodyState, flow: TransactionFlow, actions: readonly Action[]): void {
  const { unit, summaries, program } = state;
  const isInner =
    state.mode === 'trigger' ||
    summaries.isCalledByTrigger(unit) ||
    summaries.isCalledUnder(unit, 'begins') ||
    summaries.isCalledUnder(unit, 'sets chained') ||
    (leaking(program).size > 0 &&
      [...unit.vertex.callers].some((caller) => [...caller.callees].some((callee) => leaking(program).has(callee))));
  if (state.isBatch || !isInner) return;
  const isChanged = (node: ast.AnyNode): boolean =>
    node.kind === 'table' && !node.name.name.startsWith('@') && summaries.isChanged(node.name.name);
  const matters = (source: ast.Statement | ast.Expression | undefined): boolean => {
    if (!source) return false;
    const conduct = program.conductOf(source);
    return (
      contains(source, isChanged) || summaries.calls(conduct, 'writes') || summaries.calls(conduct, 'reads tables')
    );
  };
  const rollbacks = actions.filter((action) => flow.mayEndTransaction(action));
  const work = [...flow.after(rollbacks, () => true).keys()].map(sourceAt).find(matters);
  if (!work) return;
  const when =
    state.mode === 'trigger' ? 'The trigger has rolled back' : "If the rollback was of a caller's transaction";
  state.env.report('work-after-rollback', work, `${when}, this still runs inside it, and is undone with it.`);
}

/** The caller's block can begin only at the call, not at the callee's `begin tran`. */
function reportOpenTransactions({ env, mode }: BodyState, flow: TransactionFlow): void {
  for (const { kind, action, rollbacks } of flow.openers()) {
    if (kind !== 'call' || (rollbacks.size === 0 && mode !== 'driven')) continue;
    env.report(
      'transaction-left-open',
      action.statement,
      'If this call leaves a transaction open, a rollback undoes all of the call.',
    );
  }
}

function reportCommitsInLoops(state: BodyState): void {
  const loops = allLists(state.body.steps).flatMap((list) => list.filter((step) => step.kind === 'loop'));
  const commit = pointsIn(loops)
    .map(transactionAt)
    .find((statement) => statement?.action === 'commit');
  if (commit)
    state.env.report('commit-in-loop', commit, 'This commit releases no locks: they are held until the call ends.');
}

/** A rollback by name that can come before this routine's own `save` or `begin` of that name looks further afield. */
function reportSavepoints(state: BodyState, flow: TransactionFlow, actions: readonly Action[]): void {
  const { program, summaries, unit } = state;
  for (const action of actions) {
    const statement = transactionAt(action);
    const name = statement?.action === 'rollback' ? literalName(statement) : undefined;
    if (!statement || name === undefined) continue;
    const savers = program.graph.having(`saves ${name}`);
    const isOutOfReach =
      savers.some(({ link }) => link !== 'script') || (state.mode === 'trigger' && savers.length > 0);
    if (!isOutOfReach) continue;
    const isOwn = (point: Point): boolean =>
      transactionAt(point)?.action !== 'rollback' && transactionAt(point)?.name === name;
    // In a TRY, `if @outer = 0 begin tran else save tran s` has a way to the CATCH that it never takes.
    const isIdle = (point: Point): boolean => {
      const [next] = flow.graph.after(point);
      return point.kind === 'jump' && next?.kind === 'test' && !touchesData(next.condition);
    };
    const step = (point: Point, known: Knowledge, way: number): Knowledge | undefined =>
      isOwn(point) || (way === 1 && isIdle(point)) ? undefined : advance(point, known, way);
    const comesFirst = flow.graph.flow<Knowledge>([flow.graph.entry], new Map(), step, common).has(action);
    if (comesFirst || summaries.calls(unit.conduct, `saves ${name}`)) {
      state.env.report(
        'savepoint-of-callee',
        statement,
        `If another call made the savepoint ${name}, it ended with that call.`,
      );
    }
  }
}

const DEADLOCK = '1205';

function reportDeadlockRetries({ unit, env }: BodyState): void {
  walk(unit.statements, (node) => {
    if (
      node.kind === 'try-catch' &&
      contains(node.catch, (inner) => inner.kind === 'number' && inner.text === DEADLOCK)
    )
      env.report('deadlock-in-catch', node.catch, 'A deadlock ends the call, and never reaches this catch.');
  });
}

function reportFetchStatus({ graph, summaries, program, env }: BodyState): void {
  for (const point of fetchStatusWantedAfter(graph)) {
    if (point.kind !== 'action' || point.statement.kind !== 'execute') continue;
    if (summaries.calls(program.conductOf(point.statement), 'fetches')) {
      env.report(
        'fetch-status-after-call',
        point.statement,
        "The status read after this call is not that of the callee's fetch.",
      );
    }
  }
}
