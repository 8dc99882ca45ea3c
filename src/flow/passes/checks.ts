import { decide, exactly, POSITIVE, type Ranges } from '../dataflow/ranges';
import type { Branch, Instruction, Routine, Step, Test } from '../ir';
import { pointsIn, soleInstruction } from '../traverse';

/** The `if` after a statement that is taken just when the statement has failed, perhaps with a copy of `@@error`. */
export interface Check {
  readonly copy?: Instruction;
  /** The variable of that copy, in lower case. */
  readonly variable?: string;
  readonly branch: Branch;
  readonly test: Test;
  readonly handler: readonly Step[];
  /** The index of the step after the `if`. */
  readonly end: number;
}

const CHECKABLE: ReadonlySet<string> = new Set(['insert', 'update', 'delete', 'select-statement']);

/** The check of the step at this index, if that is a data statement whose only status is its own `@@error`. */
export function checkOf(list: readonly Step[], index: number, { summary, unwinds }: Routine): Check | undefined {
  const instruction = soleInstruction(list[index]);
  if (!instruction?.error || instruction.op.kind !== 'operation' || !CHECKABLE.has(instruction.statement.kind))
    return undefined;
  const { handler, rowCount, returnsError, ends, effects } = instruction;
  if (unwinds || handler || rowCount !== undefined || returnsError || ends || summary.canBeRefused(effects))
    return undefined;

  let end = index + 1;
  const next = (): Step | undefined => {
    while (list[end]?.kind === 'remark') end++;
    return list[end++];
  };
  const copy = instruction.error.kind === 'variable' ? soleInstruction(next()) : undefined;
  if (copy && (copy.error || copy.rowCount !== undefined)) return undefined;
  const variable = instruction.error.kind === 'variable' ? instruction.error.name : undefined;
  const branch = next();
  const arm = branch?.kind === 'branch' ? failureArm(branch, variable) : undefined;
  return branch?.kind === 'branch' && arm
    ? { copy, variable, branch, test: arm.test, handler: arm.body, end }
    : undefined;
}

/** The only arm of an `if` that is taken just when `@@error`, or this copy of it, is not 0. */
export function failureArm({ arms, otherwise }: Branch, variable: string | undefined): Branch['arms'][0] | undefined {
  const [arm] = arms;
  if (!arm || arms.length > 1 || otherwise.length > 0) return undefined;
  const given = (ranges: Ranges): boolean | undefined =>
    decide(arm.test.condition, new Map([[variable ?? '@@error', ranges]]));
  return given(POSITIVE) === true && given(exactly(0)) === false ? arm : undefined;
}

/** Nothing else needs the `if`: no jump leads into it, it sets no status, and all of it is converted. */
export function mayDrop({ branch, test }: Check): boolean {
  const isNeeded = pointsIn([branch]).some((point) => {
    if (point.kind === 'instruction') return point.op.kind === 'unconverted';
    return point.kind === 'test' ? point.isUnconverted : point.kind === 'place';
  });
  return test.clears.length === 0 && !isNeeded;
}
