import type { Connection } from '../database/engine';
import { runSources } from '../database/run';
import type { Migration } from '../output/migration';
import type { Coverage } from '../output/migration/model';
import type { SourceFile } from '../source';
import { findDifferences } from './differences';
import type { Mismatch } from './grids';
import { readIsqlOutput } from './isql-output';
import { Masks, masksIn } from './masks';
import { watchCalls } from './coverage';
import { Recording } from './recording';
import { withMarkers } from './markers';
import { ownMessageTest } from './system-messages';

export interface ComparedBatch {
  readonly line: number;
  /** Its first line of code. */
  readonly title: string;
  readonly differences: readonly Mismatch[];
}

export interface Comparison {
  readonly script: string;
  readonly expected: string;
  readonly batches: readonly ComparedBatch[];
  /** The procedures that the script never entered. Undefined where PostgreSQL would not count calls. */
  readonly unreached?: readonly string[];
  /** Likewise, for every routine. */
  readonly coverage?: Coverage;
}

/** Runs `script` on a database where `migration` is installed, and compares what it gives with isql's output. */
export async function compareRun(
  connection: Connection,
  { project, options, sources }: Migration,
  script: SourceFile,
  expected: SourceFile,
  masks: readonly string[],
): Promise<Comparison> {
  const findEntered = await watchCalls(connection);
  const recording = new Recording(options.dialect);
  const procedures = project.objects.filter(({ kind }) => kind === 'procedure').map(({ name }) => name);
  const marked = withMarkers(script, options, procedures);
  for await (const event of runSources([marked], options, connection, { start: project })) recording.add(event);

  const lines = script.text.split('\n');
  const batches = (recording.batches.length > 0 ? recording.batches : [1]).map((line, index, starts) => {
    const text = lines.slice(line - 1, (starts[index + 1] ?? Infinity) - 1);
    const title = text.find((each) => !/^\s*(?:--|\/\*.*\*\/\s*$|$)/.test(each))?.trim() ?? '';
    return { line, title, masks: Masks.of([...masks, ...masksIn(text.join('\n'))]), differences: [] as Mismatch[] };
  });
  const printed = readIsqlOutput(
    expected.text,
    recording.printed(),
    recording.items.some(({ kind }) => kind === 'count'),
  );
  for (const { batch, ...mismatch } of findDifferences(
    printed,
    recording.items,
    (index) => batches[index]?.masks ?? Masks.of([]),
    ownMessageTest([script, ...sources], options),
  )) {
    batches[batch]?.differences.push(mismatch);
  }
  const routines = await findEntered?.(project.objects);
  const unreached =
    routines &&
    project.objects
      .filter(({ key, kind }) => kind === 'procedure' && routines.get(key) !== 'exercised')
      .map(({ name }) => name);
  const coverage = routines && { script: script.path, routines };
  return { script: script.path, expected: expected.path, batches, unreached, coverage };
}
