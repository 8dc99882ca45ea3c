import { outputFiles, writeOutput } from '../output';
import { singleScript } from '../output/files';
import type { Migration } from '../output/migration';
import { type Report, reportJson } from '../output/report/json';
import { engineChoice } from './engine';
import { checkMigration, prepareMigration, verifyMigration } from './migration';
import type { Input, Options, ReportOptions, ScratchOptions } from './options';

export interface OutputOptions extends Options, ReportOptions {
  /** A folder to write. Without it, nothing is written. */
  readonly output?: string;
  /** Stops the work, and leaves the output folder and the server as they were. */
  readonly signal?: AbortSignal;
}

export interface ConvertOptions extends OutputOptions {
  /** Also have PostgreSQL's parser read the result. It needs no database. */
  readonly check?: boolean;
}

export type VerifyOptions = OutputOptions & ScratchOptions;

export interface Conversion {
  readonly report: Report;
  /** The whole install, shim first, as one transaction of plain SQL. */
  script(): string;
  /** What the output folder holds, by path. */
  files(): Map<string, string>;
}

/** Converts T-SQL to PostgreSQL. What does not convert is in the report, and is no exception. */
export async function convert(inputs: Input | readonly Input[], options: ConvertOptions = {}): Promise<Conversion> {
  const migration = await prepareMigration(inputs, options);
  return finish(options.check ? await checkMigration(migration) : migration, options);
}

/** Converts, installs in a scratch place, and has PostgreSQL plan every statement inside every routine. */
export async function verify(inputs: Input | readonly Input[], options: VerifyOptions = {}): Promise<Conversion> {
  const engine = engineChoice(options);
  return finish(await verifyMigration(await prepareMigration(inputs, options), engine, options), options);
}

async function finish(migration: Migration, { output, signal }: OutputOptions): Promise<Conversion> {
  if (output !== undefined) await writeOutput(migration, output, signal);
  return { report: reportJson(migration), script: () => singleScript(migration), files: () => outputFiles(migration) };
}
