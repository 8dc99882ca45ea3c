import { decide, exactly, POSITIVE, type Ranges } from '../../analyze/routines/ranges';
import { type Action, allLists, type Step, type Test } from '../../analyze/routines/steps';
import type { TransactionFlow } from '../../analyze/routines/transactions';
import { plainAssignments } from '../../analyze/routines/variables';
import * as b from '../../emit/builders';
import type * as pg from '../../emit/tree';
import { contains } from '../../parse/walk';
import { INTEGER } from '../expressions/value';
import { rollsBack } from './certain-rollbacks';
import { guarded } from './guards';
import type { Check } from './lowered';
import type { Lowering } from './lowering';
import type { BodyState } from './state';

/** A statement, perhaps a copy of `@@error`, and the test of it. */
interface Checked {
  /** The assignments since the test before, none of which can fail. */
  readonly lead: readonly Action[];
  readonly action: Action;
  readonly check: Check;
  /** The source's variable for `@@error`, in lower case. */
  readonly copy: string | undefined;
  /** The steps after the action, up to the `if`. */
  readonly checking: readonly Step[];
  readonly test: Test;
  /** Equal for statements that fail to the same place. */
  readonly failure: string;
}

const CHECKABLE: ReadonlySet<string> = new Set(['insert', 'update', 'delete', 'select-statement']);

/**
 * Gives one guard to a run of statements whose failures all lead to a `rollback`. The guard then undoes the earlier
 * ones too, which nobody can tell, since the rollback was about to.
 */
export function shareGuards(state: BodyState, lowering: Lowering, flow: TransactionFlow): boolean {
  if (!state.unit.conduct.traits.has('begins') || state.errorWanted.size === 0 || state.commitsForReal) return false;
  const isInside = flow.certainlyInside();
  const isUndone = ({ action, test }: Checked): boolean =>
    isInside(action) && rollsBack(state.graph.after(test)[0], state, flow);
  const dropped = new Set<Step>();
  for (const list of allLists(state.body.steps)) {
    const before = dropped.size;
    for (let at = 0; at < list.length;) {
      const run: Checked[] = [];
      for (;;) {
        const next = checkedAt(list, at, run.at(-1), state, lowering);
        if (!next || !isUndone(next)) break;
        run.push(next);
        at += next.lead.length + 1 + next.checking.length;
      }
      if (run.length === 0) at++;
      for (const groups of worthSharing(run)) merge(groups, dropped, state, lowering);
    }
    if (dropped.size > before) list.push(...list.splice(0).filter((step) => !dropped.has(step)));
  }
  return dropped.size > 0;
}

/** The checked statement that starts here, if it can share a guard with the `previous` one. */
function checkedAt(
  list: readonly Step[],
  start: number,
  previous: Checked | undefined,
  state: BodyState,
  lowering: Lowering,
): Checked | undefined {
  const lead: Action[] = [];
  for (let step = list[start]; previous && step?.kind === 'action'; step = list[start + lead.length]) {
    if (!lowering.actions.get(step)?.isHarmless) break;
    lead.push(step);
  }
  const at = start + lead.length;
  const [action, second, third] = [list[at], list[at + 1], list[at + 2]];
  const check = action?.kind === 'action' ? lowering.actions.get(action)?.check : undefined;
  if (action?.kind !== 'action' || !check || !CHECKABLE.has(action.statement.kind)) return undefined;
  const conduct = state.program.conductOf(action.statement);
  if (state.summaries.does(conduct, 'sends rows') || state.summaries.callsFramed(conduct)) return undefined;

  const isFolded = second?.kind === 'action' && lowering.actions.get(second)?.statements.length === 0;
  const copy = isFolded ? plainAssignments(second.statement)?.[0]?.variable.name.toLowerCase() : undefined;
  const branch = copy === undefined ? second : third;
  if (branch?.kind !== 'branch' || branch.arms.length > 1 || branch.otherwise.length > 0) return undefined;
  const test = branch.arms[0]?.test;
  const given = (ranges: Ranges): boolean | undefined =>
    test && decide(test.condition, new Map([[copy ?? '@@error', ranges]]));
  if (!test || given(POSITIVE) !== true || given(exactly(0)) !== false) return undefined;

  // An `if` with a comment is like no other, so that the comment stays.
  const { leading, trailing } = branch.source.comments;
  const text = state.env.source.slice(branch.source).split(/\s+/).join(' ');
  const failure = leading.length + trailing.length > 0 ? String(branch.source.start) : text;
  const checking = list.slice(at + 1, at + (copy === undefined ? 2 : 3));
  const checked = { lead, action, check, copy, checking, test, failure };
  return !previous || mayFollow(previous, checked, lowering) ? checked : undefined;
}

/** In a shared guard, the error's variable is set only at the end, and a failure skips all that follows. */
function mayFollow(previous: Checked, { lead, action, check, copy }: Checked, lowering: Lowering): boolean {
  const branch = previous.checking.at(-1);
  const last = branch?.kind === 'branch' ? branch.arms[0]?.body.findLast(({ kind }) => kind !== 'remark') : undefined;
  const usesCopy = ({ statement }: Action): boolean =>
    contains(statement, (node) => node.kind === 'variable' && node.name.toLowerCase() === copy);
  return (
    last?.kind === 'jump' &&
    previous.check.error === check.error &&
    previous.copy === copy &&
    lowering.tests.get(previous.test)?.after.length === 0 &&
    ![...lead, action].some(usesCopy)
  );
}

/** Neighbours that fail to one place are a group. Groups are joined only where that saves a subtransaction. */
function worthSharing(run: readonly Checked[]): Checked[][][] {
  const groups: Checked[][] = [];
  for (const checked of run) {
    const last = groups.at(-1);
    if (last?.[0]?.failure === checked.failure) last.push(checked);
    else groups.push([checked]);
  }
  const needsGuard = (group: readonly Checked[]): boolean => group.some(({ check }) => check.isGuarded);
  const [first, last] = [groups.findIndex(needsGuard), groups.findLastIndex(needsGuard)];
  const joined = first < last ? [groups.splice(first, last + 1 - first)] : [];
  return [...joined, ...groups.filter((group) => group.length > 1).map((group) => [group])];
}

function merge(groups: readonly Checked[][], dropped: Set<Step>, state: BodyState, lowering: Lowering): void {
  const run = groups.flat();
  const [first] = run;
  if (!first) return;
  const { error } = first.check;
  const reached = groups.length > 1 ? state.helper('reached', INTEGER) : undefined;
  const work: pg.Statement[] = [];
  const ends: Action[] = [];
  groups.forEach((group, at) => {
    const number = b.number(at + 1);
    for (const checked of group) {
      const lead = checked === first ? [] : checked.lead;
      for (const action of lead) work.push(...(lowering.actions.get(action)?.statements ?? []));
      const [start, ...rest] = checked.check.work;
      if (start && reached !== undefined && checked === group[0]) {
        const { blankLineBefore } = start;
        work.push({ ...b.assign(reached, number), blankLineBefore }, { ...start, blankLineBefore: false }, ...rest);
      } else work.push(...checked.check.work);
      // The actions stay, with nothing to do, so that the flow still shows what they write.
      for (const action of [...lead, checked.action]) lowering.actions.set(action, { statements: [], aborts: false });
      lowering.sharedGuards.set(checked.action, ends);
      if (checked !== group.at(-1)) for (const step of checked.checking) dropped.add(step);
      else ends.push(checked.action);
    }
    const test = group.at(-1)?.test;
    const lowered = test && lowering.tests.get(test);
    if (!test || !lowered || reached === undefined || group === groups.at(-1)) return;
    const condition = b.and([lowered.condition, b.binary(b.variable(reached), '=', number)]);
    lowering.tests.set(test, { ...lowered, condition });
  });
  work.push(b.assign(error, b.number(0)));
  const isGuarded = run.some(({ check }) => check.isGuarded);
  const conduct = state.program.conductOf(run.map(({ action }) => action.statement));
  const statements = isGuarded
    ? [{ ...guarded(work, { catches: 'errors', error, conduct }, state), blankLineBefore: work[0]?.blankLineBefore }]
    : work;
  lowering.actions.set(first.action, { statements, aborts: false, isGuarded });
}
