import { mayWrite } from '../../analyze/routines/data-access';
import { common, exactly, type Knowledge } from '../../analyze/routines/ranges';
import { type Point, sourceAt } from '../../analyze/routines/steps';
import { advance, type Opener, transactionAt, type TransactionFlow } from '../../analyze/routines/transactions';
import * as b from '../../emit/builders';
import type { Lowering } from './lowering';
import type { BodyState } from './state';
import { idleEscapes } from './try-guards';

const SUCCEEDED = new Map([['@@error', exactly(0)]]);

/**
 * Gives the openers that still need a block to undo. One needs none if its rollbacks can follow only the failure of
 * its first write, since that write's guard has undone all there is:
 *     begin tran  insert …  if @@error != 0 rollback tran else commit tran
 */
export function withoutCleanRollbacks(
  openers: readonly Opener[],
  flow: TransactionFlow,
  lowering: Lowering,
  state: BodyState,
): Opener[] {
  const idle = state.unit.conduct.traits.has('tries') ? idleEscapes(flow, lowering) : new Set();
  const followsWrite = ({ during, rollbacks }: Opener, write: Point): boolean => {
    const source = sourceAt(write);
    if (!source || !mayWrite(source)) return false;
    // A write stands only once the whole of its guard has succeeded.
    const last = write.kind === 'action' ? lowering.sharedGuards.get(write)?.at(-1) : undefined;
    const end = last ?? write;
    const own = end.kind === 'action' ? lowering.actions.get(end) : undefined;
    const escape = end.kind === 'action' && own?.tried ? end.onError : undefined;
    const start = escape ? flow.graph.after(escape).slice(0, 1) : flow.graph.after(end);
    const step = (point: Point, known: Knowledge, way: number): Knowledge | undefined =>
      during.has(point) && !(way === 1 && idle.has(point)) ? advance(point, known, way) : undefined;
    const reached = flow.graph.flow<Knowledge>(start, last || own?.check ? SUCCEEDED : new Map(), step, common);
    return [...rollbacks].some((rollback) => reached.has(rollback));
  };
  const isAlone = (opener: Opener): boolean =>
    openers.every(
      (other) => other === opener || (!other.during.has(opener.action) && !opener.during.has(other.action)),
    );
  const isClean = (opener: Opener): boolean =>
    opener.kind === 'begin' &&
    isAlone(opener) &&
    [...opener.rollbacks].every((rollback) => transactionAt(rollback) !== undefined) &&
    ![...opener.during.keys()].some((point) => followsWrite(opener, point));

  const clean = new Set(openers.filter(isClean));
  const marked = new Set([...clean].flatMap((opener) => [...opener.rollbacks]));
  const isShared = openers.some(
    (opener) => !clean.has(opener) && [...opener.rollbacks].some((point) => marked.has(point)),
  );
  if (isShared) return [...openers];
  for (const rollback of marked) state.rollbackArguments.get(rollback)?.push(b.named('undone', b.TRUE));
  return openers.filter((opener) => !clean.has(opener));
}
