import { decide, exactly, POSITIVE, type Ranges } from '../../analyze/routines/ranges';
import { type Action, allLists, type Branch, pointsIn, type Step, type Test } from '../../analyze/routines/steps';
import { plainAssignments } from '../../analyze/routines/variables';
import * as b from '../../emit/builders';
import type * as pg from '../../emit/tree';
import type { Check } from './lowered';
import type { Lowering } from './lowering';
import type { BodyState } from './state';

/** A statement, perhaps a copy of `@@error`, and an `if` that is taken just when the statement has failed. */
export interface Checked {
  readonly action: Action;
  readonly check: Check;
  /** The source's variable for `@@error`, in lower case. */
  readonly copy: string | undefined;
  /** The steps after the action, up to the `if`. */
  readonly checking: readonly Step[];
  readonly branch: Branch;
  readonly test: Test;
}

const CHECKABLE: ReadonlySet<string> = new Set(['insert', 'update', 'delete', 'select-statement']);

export function checkedAt(list: readonly Step[], at: number, lowering: Lowering): Checked | undefined {
  const [action, second, third] = [list[at], list[at + 1], list[at + 2]];
  const check = action?.kind === 'action' ? lowering.actions.get(action)?.check : undefined;
  if (action?.kind !== 'action' || !check || !CHECKABLE.has(action.statement.kind)) return undefined;

  const isFolded = second?.kind === 'action' && lowering.actions.get(second)?.statements.length === 0;
  const copy = isFolded ? plainAssignments(second.statement)?.[0]?.variable.name.toLowerCase() : undefined;
  const branch = copy === undefined ? second : third;
  if (branch?.kind !== 'branch' || branch.arms.length > 1 || branch.otherwise.length > 0) return undefined;
  const test = branch.arms[0]?.test;
  const given = (ranges: Ranges): boolean | undefined =>
    test && decide(test.condition, new Map([[copy ?? '@@error', ranges]]));
  if (!test || given(POSITIVE) !== true || given(exactly(0)) !== false) return undefined;
  return { action, check, copy, checking: list.slice(at + 1, at + (copy === undefined ? 2 : 3)), branch, test };
}

/** Whether nothing outside the call could tell if a guard undid the statement. */
export function isQuiet({ statement }: Action, { program, summaries }: BodyState): boolean {
  const conduct = program.conductOf(statement);
  return !summaries.does(conduct, 'sends rows') && !summaries.callsFramed(conduct);
}

/** Real code checks `@@error` after every statement, even a plain `select`, where the `if` can never be taken. */
export function dropNeedlessChecks(state: BodyState, lowering: Lowering): boolean {
  if (state.errorWanted.size === 0 || state.hasUnconverted) return false;
  let changed = false;
  for (const list of allLists(state.body.steps)) {
    const dropped = new Set<Step>();
    for (let at = 0; at < list.length; at++) {
      const checked = checkedAt(list, at, lowering);
      if (!checked || checked.check.isGuarded || !mayGo(checked, state, lowering)) continue;
      const { action, check, copy, checking, branch } = checked;
      const text = 'no error to check';
      const last: pg.Statement =
        copy === undefined
          ? { kind: 'comment', text }
          : { ...b.assign(check.error, b.number(0)), trailingComment: text };
      const isHarmless = isQuiet(action, state);
      lowering.actions.set(action, { statements: [...check.work, last], aborts: false, isHarmless });
      for (const step of checking)
        if (step.kind === 'action') lowering.actions.set(step, { statements: [], aborts: false, isHarmless });
      dropped.add(branch);
    }
    if (dropped.size > 0) list.push(...list.splice(0).filter((step) => !dropped.has(step)));
    changed ||= dropped.size > 0;
  }
  return changed;
}

/** A comment stays, and so does a label that other code can go to. */
function mayGo({ action, branch, test }: Checked, state: BodyState, lowering: Lowering): boolean {
  const { leading, trailing } = branch.source.comments;
  return (
    lowering.actions.get(action)?.aborts === false &&
    lowering.tests.get(test)?.after.length === 0 &&
    leading.length + trailing.length === 0 &&
    !/--|\/\*/.test(state.env.source.slice(branch.source)) &&
    pointsIn([branch]).every((point) => point.kind !== 'place')
  );
}
