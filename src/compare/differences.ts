import { align, UNPAIRED } from './alignment';
import { compareGrids, mayBeEqual, type Mismatch } from './grids';
import type { Masks } from './masks';
import { type Actual, type Expected, isGrid } from './output';

export interface Difference extends Mismatch {
  /** The index of the batch. */
  readonly batch: number;
}

/** The server words its own errors, so only those of `raiserror` are compared by their text. */
const FIRST_USER_ERROR = 17000;

/** isql marks no end of a batch, so its output is lined up with ours, where each item knows its batch. */
export function findDifferences(
  expected: readonly Expected[],
  actual: readonly Actual[],
  masksOf: (batch: number) => Masks,
): Difference[] {
  const pairs = align(withoutResultCounts(expected, actual), actual, (wanted, got) =>
    costOf(wanted, got, masksOf(got.batch)),
  );
  const differences: Difference[] = [];
  let [batch, resultSets] = [0, 0];
  for (const [index, [wanted, got]] of pairs.entries()) {
    const owner = got?.batch ?? likelyBatch(batch, pairs[index - 1]?.[1], pairs[index + 1]?.[1]);
    if (owner !== batch) [batch, resultSets] = [owner, 0];
    if ((wanted ?? got)?.kind === 'rows') resultSets++;
    if (wanted && got) {
      const place = { rows: `result set ${resultSets}`, compute: 'compute row', outputs: 'output parameter' };
      const prefix = isGrid(wanted) ? `${place[wanted.kind]}: ` : '';
      for (const { message, line = wanted.line } of compareItems(wanted, got, masksOf(batch))) {
        differences.push({ batch, line, message: prefix + message });
      }
    } else if (wanted?.kind === 'count') {
      // Procedures, triggers and nested statements print counts too, and ours do not.
      continue;
    } else if (wanted) differences.push({ batch, line: wanted.line, message: `missing: ${describe(wanted)}` });
    else if (got) differences.push({ batch, message: `not expected: ${describe(got)}` });
  }
  return differences;
}

/**
 * A result set's own count could pass for that of the change after it. A procedure under `nocount` prints none, so
 * the first count after a result set goes only where more stand there than we have.
 */
function withoutResultCounts(expected: readonly Expected[], actual: readonly Actual[]): readonly Expected[] {
  const ours = actual.flatMap((item, at) => (isGrid(item) ? [countsFrom(actual, at + 1)] : []));
  let grids = 0;
  return expected.filter((item, at) => {
    if (isGrid(item)) grids++;
    const before = expected[at - 1];
    const mayBeOwn = item.kind === 'count' && before && isGrid(before) && before.rows.length === item.value;
    return !mayBeOwn || countsFrom(expected, at) <= (ours[grids - 1] ?? 0);
  });
}

function countsFrom(items: readonly (Expected | Actual)[], start: number): number {
  let end = start;
  while (items[end]?.kind === 'count') end++;
  return end - start;
}

/** Whose output is missing, between two items that we gave. A call's output ends with its status and parameters. */
function likelyBatch(current: number, before: Actual | undefined, after: Actual | undefined): number {
  const ended = before?.kind === 'status' || before?.kind === 'outputs';
  if (ended && after) return Math.min(current + 1, after.batch);
  return current;
}

function costOf(wanted: Expected, got: Actual, masks: Masks): number {
  if (wanted.kind !== got.kind) return Infinity;
  if (isGrid(wanted) && isGrid(got)) {
    if (wanted.kind === 'rows' && wanted.labels.join() !== got.labels.join()) return UNPAIRED + 1;
    if (!mayBeEqual(wanted, got, masks)) return UNPAIRED - 1;
  }
  return compareItems(wanted, got, masks).next().done ? 0 : UNPAIRED - 1;
}

function* compareItems(wanted: Expected, got: Actual, masks: Masks): Generator<Mismatch> {
  if (isGrid(wanted) && isGrid(got)) yield* compareGrids(wanted, got, masks);
  else if (identity(wanted, masks) !== identity(got, masks)) {
    yield { message: `expected ${describe(wanted)}, got ${describe(got)}` };
  }
}

function identity(item: Expected | Actual, masks: Masks): string {
  switch (item.kind) {
    case 'message':
      return masks.apply(item.text.trimEnd());
    case 'error':
      return item.number < FIRST_USER_ERROR
        ? String(item.number)
        : `${item.number} ${masks.apply(item.text.trimEnd())}`;
    default:
      return describe(item);
  }
}

function describe(item: Expected | Actual): string {
  switch (item.kind) {
    case 'message':
      return `the message '${item.text}'`;
    case 'error':
      return `error ${item.number} '${item.text}'`;
    case 'status':
      return `return status ${item.value}`;
    case 'count':
      return `${item.value} ${item.value === 1 ? 'row' : 'rows'} affected`;
    case 'rows':
      return `a result set of ${item.rows.length} ${item.rows.length === 1 ? 'row' : 'rows'} (${item.labels.join(', ')})`;
    case 'compute':
      return 'a compute row';
    case 'outputs':
      return 'output parameters';
  }
}
