import type { Analyses } from '../analyses';
import type { Cfg } from '../cfg';
import { statusLiveAfter } from '../dataflow/liveness';
import { holdsIfAnyRows } from '../dataflow/ranges';
import type { Instruction, Point, Routine, StatusCopy, Test } from '../ir';
import { isInstruction, mentions } from '../traverse';
import { dropCopy } from './error-copies';

/**
 * Does without the variable for `@@rowcount`, where only the next statement reads that.
 *
 *     update …  if @@rowcount = 0 …            UPDATE …;  IF NOT FOUND THEN …
 *     update …  select @n = @@rowcount         UPDATE …;  GET DIAGNOSTICS v_n = ROW_COUNT;
 *
 * Precondition: the reader can be reached only from that statement, and nothing runs between the two.
 */
export function readRowCountsInPlace({ summary, mode }: Routine, analyses: Analyses): boolean {
  // A long batch may be cut into several blocks.
  if (!summary.has('reads @@rowcount') || mode === 'script' || mode === 'driven') return false;
  const { cfg } = analyses;
  const live = summary.has('tries') ? statusLiveAfter(cfg, 'rowcount', true) : undefined;
  for (const source of cfg.points.filter(isInstruction)) {
    const { countStore, handler, signals, returnsError, clearsTranstate, effects } = source;
    if (!countStore || signals || returnsError || clearsTranstate || summary.canAbort(effects)) continue;
    if (handler ? live?.has(handler) : source.ends) continue;
    const reader = soleFollower(source, cfg);
    const goesOnAfterFailure = !handler && cfg.guardOf(source) !== undefined;
    const copy = isInstruction(reader) && !cfg.guardOf(reader) ? countCopy(reader, source) : undefined;
    if (reader?.kind === 'test' && !goesOnAfterFailure && askFound(reader)) {
      source.countsInto = { kind: 'found' };
    } else if (isInstruction(reader) && copy) {
      source.countsInto = { kind: 'variable', name: copy.target };
      dropCopy(reader, copy);
    } else {
      continue;
    }
    // The statement may read the count of the one before it.
    if (!effects.has('reads @@rowcount')) source.locals = source.locals.filter((name) => name !== countStore.target);
  }
  return false;
}

/** The node that runs next if all goes well, unless something else leads there too. */
function soleFollower(source: Instruction, cfg: Cfg): Point | undefined {
  let [next] = cfg.successors(source);
  while (next?.kind === 'jump' && next.isEscape && cfg.predecessors(next).length === 1) [next] = cfg.successors(next);
  return next && cfg.predecessors(next).length === 1 ? next : undefined;
}

function countCopy({ op }: Instruction, source: Instruction): StatusCopy | undefined {
  const copy = op.kind === 'copy-status' ? op.rowCount : undefined;
  return copy && !mentions(source, copy.name) ? copy : undefined;
}

/** Turns a test of whether there were any rows into one of FOUND, and says whether it was such a test. */
function askFound(test: Test): boolean {
  const ifAny = holdsIfAnyRows(test);
  if (ifAny === undefined || test.code.length > 0 || test.isGuarded) return false;
  test.holdsIf = ifAny ? 'found' : 'not found';
  test.locals = [];
  return true;
}
