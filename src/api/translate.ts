import { wordsIn } from '../analyze/names';
import { compileProject } from '../compile';
import { openEngine } from '../database/engine';
import { describeDatabase, withInstalledOptions } from '../database/introspect';
import { StartError } from '../errors';
import type { CompileOptions } from '../options';
import type { Migration } from '../output/migration';
import { withAcceptances } from '../output/migration/findings';
import { type Report, reportJson } from '../output/report/json';
import { publishedQueries, reportedQueries, type TranslatedQuery, writeTranslation } from '../output/translation';
import { Session } from '../session';
import { readQueries, translateQuery } from '../session/translate';
import { PLACEHOLDER_STYLES, type PlaceholderStyle } from '../session/translate/model';
import type { SourceFile } from '../source';
import type { Compiler } from '../transform/routines';
import { compileOptions, type Input, type Options } from './options';
import { readInputs, withDefaultNames } from './sources';

export interface TranslateOptions extends Omit<Options, 'overrides'> {
  /** The T-SQL that defines the tables and procedures. */
  readonly schema?: Input | readonly Input[];
  /** In place of `schema`: the URL of a database in which they are installed. */
  readonly database?: string;
  /** `?` (the default) keeps each placeholder in its place. `$` gives `$1`, with one number for each name. */
  readonly placeholders?: PlaceholderStyle;
  /** A folder to write. Without it, nothing is written. */
  readonly output?: string;
  readonly signal?: AbortSignal;
}

export interface Translation {
  /** One for each batch, in order. */
  readonly queries: readonly TranslatedQuery[];
  readonly report: Report;
}

/** Translates an application's queries. What does not translate is in the diagnostics, and is no exception. */
export async function translate(
  inputs: Input | readonly Input[],
  options: TranslateOptions = {},
): Promise<Translation> {
  const { queries, migration } = await prepareTranslation(inputs, options);
  if (options.output !== undefined) await writeTranslation(queries, migration, options.output, options.signal);
  return { queries, report: reportJson(migration) };
}

export async function prepareTranslation(
  inputs: Input | readonly Input[],
  settings: TranslateOptions & { readonly passOver?: readonly string[] },
): Promise<{ queries: TranslatedQuery[]; migration: Migration }> {
  const { placeholders = '?', schema = [], database } = settings;
  if (!PLACEHOLDER_STYLES.includes(placeholders))
    throw new StartError(`placeholders is "?" or "$", not "${placeholders}"`);
  if (database !== undefined && settings.schema !== undefined)
    throw new StartError('Choose a schema or a database, not both');
  const { sources, skipped, diagnostics } = await readInputs(inputs, {
    ...settings,
    exclude: [],
    hasPlaceholders: true,
  });
  const own = [inputs].flat().flatMap((input) => (typeof input === 'object' && 'path' in input ? input.path : []));
  const definitions = await readInputs(schema, { ...settings, passOver: [...own, ...(settings.passOver ?? [])] });
  const options = withDefaultNames(compileOptions(settings), definitions);

  let files = sources.map((source) => readQueries(source, options));
  const queried = new Set(files.flatMap((file) => file.queries.map(({ source }) => source)));
  const compiler =
    database === undefined
      ? compileProject(definitions.sources, options).compiler
      : await installed(database, [...queried], options);
  // Such a function changes how its calls parse.
  const { methodNamesakes } = compiler.program.options;
  if (methodNamesakes?.size) files = sources.map((source) => readQueries(source, { ...options, methodNamesakes }));
  const queries = files.flatMap((file) => file.queries);
  const batches = queries.map((query) => ({
    ...translateQuery(query, compiler, placeholders),
    source: query.source.written,
  }));

  const { objects, units } = reportedQueries(batches);
  const project = {
    objects,
    steps: units,
    roles: [],
    missing: [],
    diagnostics: [...definitions.diagnostics, ...diagnostics, ...files.flatMap((file) => file.diagnostics)],
    catalog: compiler.program.catalog,
    compiler,
  };
  const migration = withAcceptances({
    options,
    sources,
    skipped,
    project,
    units,
    leftOut: [],
    acceptances: settings.accept,
  });
  return { queries: publishedQueries(batches, migration), migration };
}

/** As for `run`, only what the queries name is loaded. */
async function installed(url: string, scripts: readonly SourceFile[], given: CompileOptions): Promise<Compiler> {
  const connection = await openEngine({ kind: 'server', url });
  try {
    const options = await withInstalledOptions(connection, given);
    const session = new Session(options);
    const known = (await describeDatabase(connection, options, scripts)).flatMap(
      (source) => session.read(source).segments,
    );
    const words = wordsIn(scripts.map(({ text }) => text).join(' '));
    for (const segment of known) session.declare(segment, words);
    return session.compiler;
  } finally {
    await connection.close();
  }
}
