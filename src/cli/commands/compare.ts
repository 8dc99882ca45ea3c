import { writeFile } from 'node:fs/promises';
import { Command, Option } from 'commander';
import type { ScratchOptions } from '../../api/options';
import type { Comparison } from '../../compare';
import type { CheckedTable } from '../../compare/checksums';
import type { Config } from '../../config';
import { messageOf, StartError } from '../../errors';
import type { DataOptions } from '../../load/options';
import { dataOptionsOf, withData } from '../data';
import { settingsOf, type SourceFlags, withScratchEngine, withOverrides, withReport, withSources } from '../flags';
import { interruptible } from '../interruption';
import { type Colors, colorsOf, count, print, printable } from '../terminal';

interface CompareFlags extends SourceFlags, ScratchOptions, DataOptions {
  readonly script?: string;
  readonly expected?: string;
  readonly checksums?: string;
  readonly mask?: string[];
  readonly junit?: string;
  readonly output?: string;
  readonly verbose?: boolean;
}

interface Outcome {
  readonly text: string;
  readonly differs: boolean;
  readonly junit: () => string;
}

/** How many differences of a batch, or unreached procedures, are shown without `--verbose`. */
const FEW = 20;

export function compareCommand(): Command {
  return withData(withScratchEngine(withReport(withOverrides(withSources(new Command('compare'))))))
    .description('compare a script’s results, or the loaded data’s checksums, with what isql printed')
    .option('--script <file>', 'the script that was run through isql')
    .option('--expected <file>', 'what isql printed')
    .addOption(
      new Option('--checksums <file>', 'check the rows in --database against what checksums.sql printed').conflicts([
        'script',
        'expected',
        'data',
        'mask',
        'container',
        'output',
      ]),
    )
    .option('--mask <mask>', 'a column, or a /pattern/, to leave out; repeatable', (mask, earlier: string[] = []) => [
      ...earlier,
      mask,
    ])
    .option('--junit <file>', 'also write JUnit XML')
    .option('-o, --output <dir>', 'also write the output folder, whose report shows what the script exercised')
    .option('--verbose', 'list every difference and unreached procedure')
    .action(async (paths: string[], flags: CompareFlags) => {
      const settings = await settingsOf(paths, flags);
      const { checksums, junit } = flags;
      const outcome = await (checksums === undefined
        ? compareScript(settings, flags)
        : compareData(checksums, settings, flags));
      await print(outcome.text);
      if (outcome.differs) process.exitCode = 1;
      if (junit === undefined) return;
      await writeFile(junit, outcome.junit()).catch((error: unknown) => {
        throw new StartError(`Cannot write ${junit}: ${messageOf(error)}`);
      });
    });
}

async function compareScript(settings: Config, flags: CompareFlags): Promise<Outcome> {
  const { script, expected, database, container, batchTimeout, mask: masks } = flags;
  if (script === undefined || expected === undefined)
    throw new StartError('Give --script and --expected, or --checksums');
  const [{ compare }, { junitXml }] = await Promise.all([import('../../api/compare'), import('../../compare/junit')]);
  const onWarning = (message: string): void => console.error(printable(message));
  const options = {
    ...settings,
    ...dataOptionsOf(flags),
    script,
    expected,
    database,
    container,
    batchTimeout,
    masks,
    onWarning,
  };
  const comparison = await interruptible((signal) => compare(settings.inputs, { ...options, signal }));
  // The config file's `output` is not enough: a comparison writes a folder only when it is asked to.
  const { output = '-' } = flags;
  const written = output === '-' ? '' : await (await import('../delivery')).write(comparison.migration, output);
  return {
    text: describe(comparison, flags.verbose ? Infinity : FEW, colorsOf(process.stdout)) + written,
    differs: comparison.batches.some(({ differences }) => differences.length > 0),
    junit: () => junitXml(comparison),
  };
}

async function compareData(checksums: string, settings: Config, { database }: CompareFlags): Promise<Outcome> {
  if (database === undefined) throw new StartError('--checksums needs the --database that holds the loaded rows');
  const [{ checkData }, { checksumsJunitXml }] = await Promise.all([
    import('../../api/checksums'),
    import('../../compare/junit'),
  ]);
  const tables = await checkData(settings.inputs, { ...settings, checksums, database });
  return {
    text: describeTables(tables, colorsOf(process.stdout)),
    differs: tables.some(({ differences }) => differences.length > 0),
    junit: () => checksumsJunitXml(tables),
  };
}

function describeTables(tables: readonly CheckedTable[], colors: Colors): string {
  const lines = tables.flatMap(({ name, differences, limits }) => [
    ...differences.map((text) => printable(`${name}: ${text}.`)),
    ...limits.map((text) => colors.dim(printable(`${name}: note: ${text}.`))),
  ]);
  const failing = tables.filter(({ differences }) => differences.length > 0).length;
  const [all, rows] = [count(tables.length, 'table'), tables.reduce((sum, table) => sum + (table.rows ?? 0), 0)];
  lines.push(
    failing > 0
      ? colors.red(`Differences in ${failing} of ${all}.`)
      : colors.green(`No differences in ${count(rows, 'row')} of ${all}.`),
  );
  return `${lines.join('\n')}\n`;
}

function describe({ script, expected, batches, unreached }: Comparison, most: number, colors: Colors): string {
  const failing = batches.filter(({ differences }) => differences.length > 0);
  const rest = (all: readonly unknown[]): string[] => (all.length > most ? [`and ${all.length - most} more`] : []);
  const lines = failing.flatMap(({ line, title, differences }) => {
    const shown = differences.slice(0, most).map((each) => {
      return printable(each.message) + (each.line ? colors.dim(printable(` (${expected}:${each.line})`)) : '');
    });
    return [
      colors.bold(printable(`${script}:${line}: ${title}`)),
      ...[...shown, ...rest(differences)].map((text) => `  ${text}`),
      '',
    ];
  });
  const all = count(batches.length, 'batch', 'batches');
  lines.push(
    failing.length > 0
      ? colors.red(`Differences in ${failing.length} of ${all}.`)
      : colors.green(`No differences in ${all}.`),
  );
  if (!unreached) lines.push('To learn which procedures were reached, connect as a user who may set track_functions.');
  else if (unreached.length === 0) lines.push('Every procedure was reached.');
  else lines.push(printable(`Never reached: ${[...unreached.slice(0, most), ...rest(unreached)].join(', ')}.`));
  return `${lines.join('\n')}\n`;
}
