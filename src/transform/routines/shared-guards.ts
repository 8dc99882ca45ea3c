import { type Action, allLists, type Step } from '../../analyze/routines/steps';
import type { TransactionFlow } from '../../analyze/routines/transactions';
import * as b from '../../emit/builders';
import type * as pg from '../../emit/tree';
import { contains } from '../../parse/walk';
import { INTEGER } from '../expressions/value';
import { mayChangeTableVariable, rollsBack } from './certain-rollbacks';
import { type Checked, checkedAt, isQuiet } from './checks';
import { guarded } from './guards';
import { tracksIdentity } from './identity';
import type { Lowering } from './lowering';
import type { BodyState } from './state';

interface Member extends Checked {
  /** The statements since the test before, none of which can fail. */
  readonly lead: readonly Action[];
  /** Equal for statements that fail to the same place. */
  readonly failure: string;
}

/**
 * Gives one guard to a run of statements whose failures all lead to a `rollback`. The guard then undoes the earlier
 * ones too, which nobody can tell, since the rollback was about to.
 */
export function shareGuards(state: BodyState, lowering: Lowering, flow: TransactionFlow): boolean {
  if (!state.unit.conduct.traits.has('begins') || state.errorWanted.size === 0 || state.commitsForReal) return false;
  const isInside = flow.certainlyInside();
  const isUndone = ({ action, test }: Member): boolean =>
    isInside(action) && rollsBack(state.graph.after(test)[0], state, flow);
  const dropped = new Set<Step>();
  for (const list of allLists(state.body.steps)) {
    const before = dropped.size;
    for (let at = 0; at < list.length;) {
      const run: Member[] = [];
      for (;;) {
        const next = memberAt(list, at, run.at(-1), state, lowering);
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
function memberAt(
  list: readonly Step[],
  start: number,
  previous: Member | undefined,
  state: BodyState,
  lowering: Lowering,
): Member | undefined {
  const lead: Action[] = [];
  for (let step = list[start]; previous && step?.kind === 'action'; step = list[start + lead.length]) {
    if (!lowering.actions.get(step)?.isHarmless) break;
    lead.push(step);
  }
  const checked = checkedAt(list, start + lead.length, lowering);
  if (!checked || !isQuiet(checked.action, state)) return undefined;
  // An `if` with a comment is like no other, so that the comment stays.
  const { source } = checked.branch;
  const hasComment = source.comments.leading.length + source.comments.trailing.length > 0;
  const failure = hasComment ? String(source.start) : state.env.source.slice(source).split(/\s+/).join(' ');
  const member = { ...checked, lead, failure };
  return !previous ||
    (mayFollow(previous, member, lowering) && [previous.action, ...lead].every((each) => mayBeUndone(each, state)))
    ? member
    : undefined;
}

/** A rollback leaves `@@identity` and table variables as they are, which the guard would not. */
function mayBeUndone(action: Action, state: BodyState): boolean {
  const setsIdentity = state.program.conductOf(action.statement).traits.has('inserts') && tracksIdentity(state);
  return !setsIdentity && !mayChangeTableVariable(action, state);
}

/** In a shared guard, the error's variable is set only at the end, and a failure skips all that follows. */
function mayFollow(previous: Member, { lead, action, check, copy }: Member, lowering: Lowering): boolean {
  const last = previous.branch.arms[0]?.body.findLast(({ kind }) => kind !== 'remark');
  const usesCopy = (each: Action): boolean =>
    lowering.actions.get(each)?.statements.length !== 0 &&
    contains(each.statement, (node) => node.kind === 'variable' && node.name.toLowerCase() === copy);
  return (
    last?.kind === 'jump' &&
    previous.check.error === check.error &&
    previous.copy === copy &&
    lowering.tests.get(previous.test)?.after.length === 0 &&
    ![...lead, action].some(usesCopy)
  );
}

/** Neighbours that fail to one place are a group. Groups are joined only where that saves a subtransaction. */
function worthSharing(run: readonly Member[]): Member[][][] {
  const groups: Member[][] = [];
  for (const checked of run) {
    const last = groups.at(-1);
    if (last?.[0]?.failure === checked.failure) last.push(checked);
    else groups.push([checked]);
  }
  const needsGuard = (group: readonly Member[]): boolean => group.some(({ check }) => check.isGuarded);
  const [first, last] = [groups.findIndex(needsGuard), groups.findLastIndex(needsGuard)];
  const joined = first < last ? [groups.splice(first, last + 1 - first)] : [];
  return [...joined, ...groups.filter((group) => group.length > 1).map((group) => [group])];
}

function merge(groups: readonly Member[][], dropped: Set<Step>, state: BodyState, lowering: Lowering): void {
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
