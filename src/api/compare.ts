import { compareRun, type Comparison } from '../compare';
import { readClientOutput } from '../compare/client-output';
import { Masks } from '../compare/masks';
import { withScratch } from '../database/scratch';
import { linksOut } from '../database/scratch/install';
import { confinedToDatabase } from '../database/scratch/shared-catalogs';
import { StartError } from '../errors';
import type { DataOptions } from '../load/options';
import type { Migration } from '../output/migration';
import type { SourceFile } from '../source';
import { installOverData } from './compare-install';
import { engineChoice } from './engine';
import { prepareMigration } from './migration';
import type { Input, Options, ReportOptions, ScratchOptions } from './options';
import { readInputs } from './sources';

export interface CompareOptions extends Options, ReportOptions, ScratchOptions, DataOptions {
  /** The path of the script that was run through isql. */
  readonly script: string;
  /** The path of what isql printed. */
  readonly expected: string;
  readonly masks?: readonly string[];
  readonly signal?: AbortSignal;
  readonly onWarning?: (message: string) => void;
}

/** Installs the converted code in a scratch place, loads the data, runs the script, and compares. */
export async function compare(
  inputs: Input | readonly Input[],
  options: CompareOptions,
): Promise<Comparison & { readonly migration: Migration }> {
  const { masks = [] } = options;
  const engine = engineChoice(options);
  Masks.of(masks);
  const expected = await readClientOutput(options.expected, options);
  const migration = await prepareMigration(inputs, {
    ...options,
    passOver: [options.script, options.expected, options.data ?? []].flat(),
  });
  const script = await readScript(migration, options);

  if (engine.kind !== 'embedded' && (await linksOut(migration.units))) {
    throw new StartError(
      'An override links to another database, which compare could change. Compare without that override',
    );
  }

  const comparison = await withScratch(engine, options, async (scratch) => {
    if (scratch.borrowed) throw new StartError('compare works in a scratch database, which this user may not create');
    const connection = scratch.onSharedServer ? confinedToDatabase(scratch.connection) : scratch.connection;
    for (const { diagnostic } of await installOverData({ ...scratch, connection }, migration, options)) {
      options.onWarning?.(`${diagnostic.file}:${diagnostic.line}: not installed: ${diagnostic.message}`);
    }
    return compareRun(connection, migration, script, expected, masks);
  });
  return { ...comparison, migration: { ...migration, coverage: comparison.coverage } };
}

/** Where all objects are in one database, the script starts in it, as after `isql -D`. */
async function readScript({ project }: Migration, options: CompareOptions): Promise<SourceFile> {
  const [database, ...others] = new Set(project.objects.flatMap((object) => (object.target ? [object.database] : [])));
  const input = { path: options.script, database: others.length === 0 ? database : undefined };
  const { sources, skipped } = await readInputs(input, options);
  const [script, ...more] = sources;
  if (!script) throw new StartError(`${options.script} is no script: ${skipped[0]?.reason ?? 'it is empty'}`);
  if (more.length > 0) throw new StartError(`${options.script} must be one isql script, which includes no other`);
  return script;
}
