import type { Analyses } from '../analyses';
import type { Branch, Guard, Routine, Step } from '../ir';
import { allLists, commentsOf, hasErrorValue, membersOf, pointsIn, remarks } from '../traverse';
import { failureArm } from './checks';

/**
 * Makes the check of `@@error` the handler of the guard that it follows, so that success sets and tests nothing.
 *
 *     guard { insert … }                         guard { insert … }
 *     if @@error != 0 return 1                   on error { return 1 }
 *
 * Precondition: the check is taken just when the guard has caught an error.
 */
export function attachChecks(routine: Routine, analyses: Analyses): boolean {
  if (!routine.summary.has('reads @@error') || analyses.structureOf(routine).kind !== 'blocks') return false;
  let changed = false;
  for (const list of allLists(routine.steps)) {
    for (const [at, step] of list.entries()) {
      if (step.kind === 'guard' && failsOnlyByException(step, routine)) changed = attach(step, list, at + 1) || changed;
    }
  }
  // No step loop can take a handler apart, and it has been shown that none is needed.
  routine.hasUndoScopes ||= changed;
  return changed;
}

/** A trigger can refuse its statement with no error, and report one with no exception. */
const failsOnlyByException = (guard: Guard, { summary }: Routine): boolean =>
  membersOf(guard).every(
    (each) => !each.ends && !each.returnsError && !hasErrorValue(each) && !summary.canBeRefused(each.effects),
  );

function attach(guard: Guard, list: Step[], from: number): boolean {
  const last = membersOf(guard).at(-1);
  if (!last?.error) return false;
  const variable = last.error.kind === 'variable' ? last.error.name : undefined;
  const onError: Step[] = [];
  const checkpoints: Branch[] = [];
  for (let at = from; at < list.length; at++) {
    const step = list[at] as Step;
    if (step.kind === 'remark' || (variable && isFoldedCopy(step, variable))) {
      onError.push(...(step.kind === 'instruction' ? remarks(commentsOf(step.statement)) : [step]));
      continue;
    }
    const arm = step.kind === 'branch' ? failureArm(step, variable) : undefined;
    if (step.kind !== 'branch' || !arm || arm.test.clears.length > 0 || hasLabel(arm.body)) return false;
    if (arm.test.onlyAt !== undefined) {
      checkpoints.push(step);
      onError.push(step);
      continue;
    }
    for (const { test } of checkpoints.flatMap(({ arms }) => arms))
      Object.assign(test, { holdsIf: 'reached', locals: [] });
    guard.onError = [...onError, ...remarks(commentsOf(step.source)), ...arm.body];
    if (!variable) last.error = undefined;
    list.splice(from, at + 1 - from);
    return true;
  }
  return false;
}

const isFoldedCopy = (step: Step, variable: string): boolean =>
  step.kind === 'instruction' &&
  step.op.kind === 'copy-status' &&
  step.op.error?.name === variable &&
  step.code.length === 0 &&
  !step.error;

const hasLabel = (steps: readonly Step[]): boolean =>
  pointsIn(steps).some((point) => point.kind === 'place' && point.role === 'label');
