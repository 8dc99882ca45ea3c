import { mayWrite } from '../../analyze/routines/effects';
import { plainAssignments } from '../../analyze/routines/variables';
import type { Analyses } from '../analyses';
import { changesConnection } from '../dataflow/undoing';
import type { Guard, Instruction, Remark, Routine, Step } from '../ir';
import { allLists, commentsIn, isEvaluated, mentions, pointsIn, refill, remarks, soleInstruction } from '../traverse';
import { type Check, checkOf, mayDrop } from './checks';

/** A statement that could stand in a shared guard, with the check that its failure leads to. */
interface Member {
  /** The steps between the member before and this one, none of which can fail. */
  readonly lead: readonly (Instruction | Remark)[];
  readonly instruction: Instruction;
  readonly isGuarded: boolean;
  readonly check: Check;
  /** The indexes of its first step, and of the step after its last. */
  readonly start: number;
  readonly end: number;
}

/**
 * Gives one guard, and so one subtransaction, to a run of statements.
 *
 *     guard { update a … }                     guard {
 *     if @@error != 0 goto failed                  update a …
 *     guard { update b … }                         update b …
 *     if @@error != 0 goto failed              }
 *     …                                        if @@error != 0 goto failed
 *     failed: rollback                         …
 *
 * Where the checks differ, each stays, and a checkpoint says which statement failed.
 *
 * Precondition: nobody can tell that a failure now undoes the earlier statements too. They change nothing that outlives
 * a rollback, and the failure is certain to roll their transaction back.
 */
export function shareGuards(routine: Routine, analyses: Analyses): boolean {
  const { summary } = routine;
  if (!summary.has('begins') || !summary.has('reads @@error') || routine.commitsForReal) return false;
  // All runs are found before any is merged, since finding them asks about the routine as it was.
  const lists = allLists(routine.steps).map((list) => ({ list, runs: runsIn(list, routine, analyses) }));
  for (const { list, runs } of lists) {
    for (const run of runs.toReversed()) {
      const [start, end] = [run[0]?.start, run.at(-1)?.end];
      refill(list, [...list.slice(0, start), ...merge(run, list), ...list.slice(end)]);
    }
  }
  return lists.some(({ runs }) => runs.length > 0);
}

function runsIn(list: readonly Step[], routine: Routine, analyses: Analyses): Member[][] {
  const runs: Member[][] = [];
  let run: Member[] = [];
  for (let index = 0; index < list.length;) {
    const previous = run.at(-1);
    const member = memberAt(list, index, previous !== undefined, routine, analyses);
    if (member && (!previous || mayFollow(previous, member, routine))) {
      run.push(member);
      index = member.end;
      continue;
    }
    if (!previous) index++;
    runs.push(run);
    run = [];
  }
  return [...runs, run].map(worthSharing).filter((each) => each.length > 1);
}

/** A run starts and ends with a guarded member. */
function worthSharing(run: readonly Member[]): Member[] {
  const guarded = run.flatMap(({ isGuarded }, index) => (isGuarded ? [index] : []));
  return run.slice(guarded[0] ?? 0, (guarded.at(-1) ?? -1) + 1);
}

function memberAt(
  list: readonly Step[],
  from: number,
  hasLead: boolean,
  routine: Routine,
  analyses: Analyses,
): Member | undefined {
  const lead: (Instruction | Remark)[] = [];
  for (let step = list[from]; hasLead && step && isHarmless(step, routine); step = list[from + lead.length])
    lead.push(step);
  const start = from + lead.length;
  const instruction = soleInstruction(list[start]);
  if (!instruction || instruction.statement.kind === 'transaction') return undefined;
  if (instruction.signals || routine.summary.canAbort(instruction.effects)) return undefined;
  const check = checkOf(list, start, routine);
  if (!check || routine.summary.does('sends rows', instruction.effects)) return undefined;
  const [failure] = analyses.cfg.successors(check.test);
  const isUndone = analyses.transactions.isCertainlyInside(instruction) && analyses.transactions.mustRollBack(failure);
  return isUndone
    ? { lead, instruction, isGuarded: list[start]?.kind === 'guard', check, start, end: check.end }
    : undefined;
}

/** A comment, or outside a TRY, a statement that only assigns variables and cannot fail. */
function isHarmless(step: Step, routine: Routine): step is Instruction | Remark {
  if (step.kind !== 'instruction') return step.kind === 'remark';
  const { effects, statement, op } = step;
  if (step.handler || step.mayFail || step.signals || step.rowCount !== undefined || op.kind === 'unconverted')
    return false;
  if (step.isCheckDropped) return !mayWrite(effects) && !changesConnection(effects, routine);
  if (op.kind === 'copy-status' && !op.rowCount) return step.code.length === 0 && !step.error;
  return !step.error && effects.all.size === 0 && plainAssignments(statement) !== undefined;
}

function mayFollow(previous: Member, member: Member, routine: Routine): boolean {
  if (outlivesRollback(previous.instruction, routine)) return false;
  const [before, check] = [previous.check, member.check];
  // The error's variable is set only at the guard's end, and a failure skips all that follows.
  const readsStatus = (step: Instruction | Remark): boolean =>
    step.kind === 'instruction' &&
    step.code.length > 0 &&
    (step.effects.has('reads @@error') || (check.variable !== undefined && mentions(step, check.variable)));
  return (
    [before, check].every(({ copy }) => !copy?.code.length) &&
    before.handler.findLast(({ kind }) => kind !== 'remark')?.kind === 'jump' &&
    before.variable === check.variable &&
    before.test.clears.length === 0 &&
    ![...member.lead, member.instruction].some(readsStatus)
  );
}

/** A rollback leaves these as they are, which undoing the guard would not. */
function outlivesRollback({ effects }: Instruction, routine: Routine): boolean {
  const lasting = ['writes table variable', 'sets', 'uses cursor', 'calls', 'creates #'] as const;
  if (lasting.some((effect) => effects.has(effect)) || changesConnection(effects, routine)) return true;
  return effects.has('inserts') && routine.summary.isIdentityRead();
}

function merge(run: readonly Member[], list: readonly Step[]): Step[] {
  const body: (Instruction | Remark)[] = [];
  const checks: Step[] = [];
  const hasCheckpoints = run.some((member, index) => !hasSameCheck(member, run[index + 1] ?? member));
  let checkpoint = 0;
  run.forEach((member, index) => {
    const { instruction, check, lead } = member;
    const [previous, next] = [run[index - 1], run[index + 1]];
    body.push(...(previous ? lead : []), instruction);
    if (hasCheckpoints && !(previous && hasSameCheck(previous, member))) instruction.checkpoint = ++checkpoint;
    const between = list.slice(member.start + 1, member.end - 1);
    if (!next) {
      checks.unshift(...between);
      checks.push(check.branch);
      return;
    }
    instruction.error = undefined;
    const isRepeated = hasSameCheck(member, next);
    body.push(...remarks(commentsIn(isRepeated ? [...between, ...withoutCommentsOf(next.check, check)] : between)));
    if (isRepeated) return;
    check.test.onlyAt = checkpoint;
    checks.push(check.branch);
  });
  const guard: Guard = { kind: 'guard', body, catches: 'errors' };
  return [guard, ...checks];
}

/** The comments of a check that goes, but for those that the check which stands for it has too. */
function withoutCommentsOf(kept: Check, { branch }: Check): Remark[] {
  const texts = new Set(commentsIn([kept.branch]).map(({ text }) => text));
  return remarks(commentsIn([branch]).filter(({ text }) => !texts.has(text)));
}

/** The first check can go, since the second does just the same. */
function hasSameCheck({ check: first }: Member, { check: second }: Member): boolean {
  return first === second || (mayDrop(first) && fingerprint(first) === fingerprint(second));
}

const LAYOUT: ReadonlySet<string> = new Set(['start', 'end', 'comments', 'closingComments']);

/** The same source can be translated differently in two places, as where a variable is known not to be NULL. */
function fingerprint({ branch }: Check): string {
  const translation = pointsIn([branch])
    .filter(isEvaluated)
    .map((node) => (node.kind === 'test' ? [node.code, node.value] : [node.code, node.op]));
  return JSON.stringify([branch.source, translation], (key, value: unknown) =>
    LAYOUT.has(key) && typeof value !== 'string' && !(typeof value === 'object' && value && 'kind' in value)
      ? undefined
      : value,
  );
}
