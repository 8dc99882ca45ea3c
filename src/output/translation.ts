import { basename } from 'node:path';
import { printComment } from '../emit/comments';
import { StartError } from '../errors';
import { readManifest } from '../output-manifest';
import type { ProjectObject } from '../project/model';
import type { QueryColumn, QueryParameter, TranslatedBatch } from '../session/translate/model';
import type { SourceFile } from '../source';
import { writeFolder } from './folder';
import type { Migration, Unit } from './migration';
import { statusOf } from './migration/model';
import { reportFiles } from './report';
import { type ReportDiagnostic, reportJson, type Status } from './report/json';

export interface TranslatedQuery {
  readonly file: string;
  readonly line: number;
  /** The T-SQL, as it was written. */
  readonly source: string;
  readonly status: Status;
  /** One statement, with no semicolon. Absent where the query is not translated. */
  readonly sql?: string;
  /** What must be installed once before `sql` can run, for a batch that needs several statements. */
  readonly routine?: string;
  /** In the order in which they are bound. */
  readonly parameters: readonly QueryParameter[];
  /** Empty where it gives no rows, or where the schema does not show them. */
  readonly columns: readonly QueryColumn[];
  readonly diagnostics: readonly ReportDiagnostic[];
}

export interface FileBatch extends TranslatedBatch {
  readonly source: SourceFile;
}

const QUERIES_PATH = 'queries.sql';

/** The queries as the objects of a report: a `statement`, or a `batch` where it needs a routine. */
export function reportedQueries(batches: readonly FileBatch[]): { objects: ProjectObject[]; units: Unit[] } {
  const units = batches.map((batch, at) => {
    const { source, span, diagnostics, routine } = batch;
    const { file = source.path, line } = source.position(span.start);
    const object: ProjectObject = {
      key: String(at),
      kind: routine === undefined ? 'statement' : 'batch',
      name: `${basename(file)}:${line}`,
      status: statusOf(diagnostics),
      diagnostics,
      source,
      span,
      statements: [],
      uses: [],
    };
    return { object, phase: 'data', statements: [], path: QUERIES_PATH, sql: scriptOf(batch) } as const;
  });
  return { objects: units.map(({ object }) => object), units };
}

export function publishedQueries(batches: readonly FileBatch[], migration: Migration): TranslatedQuery[] {
  const { objects } = reportJson(migration);
  return batches.flatMap(({ source, span, sql, routine, parameters, columns }, at) => {
    const object = objects[at];
    if (!object) return [];
    const { file, line, status, diagnostics } = object;
    return { file, line, source: source.slice(span).trim(), status, sql, routine, parameters, columns, diagnostics };
  });
}

const comment = (text: string): string => `${printComment(text, '').join('\n')}\n`;

function scriptOf({ sql, routine }: Pick<TranslatedBatch, 'sql' | 'routine'>): string {
  if (sql === undefined) return comment('Not translated.');
  return routine === undefined
    ? `${sql};\n`
    : `${comment('Install this once:')}${routine}\n${comment('Then send:')}${sql};\n`;
}

/** For people. Where there are several, each is under its place. */
export function queriesScript(queries: readonly TranslatedQuery[]): string {
  const heading = ({ file, line }: TranslatedQuery): string => (queries.length > 1 ? comment(`${file}:${line}`) : '');
  return queries.map((query) => heading(query) + scriptOf(query)).join('\n');
}

export async function writeTranslation(
  queries: readonly TranslatedQuery[],
  migration: Migration,
  folder: string,
  signal?: AbortSignal,
): Promise<void> {
  // Writing a folder removes the files that were generated there before.
  if (readManifest(folder).has('install.sql'))
    throw new StartError(`${folder} is the output of convert. Give translate a folder of its own`);
  const json = (value: unknown): string => `${JSON.stringify(value, null, 2)}\n`;
  const routines = new Set(queries.flatMap(({ routine }) => routine ?? []));
  const files = new Map([
    [QUERIES_PATH, queriesScript(queries.map((query) => ({ ...query, routine: undefined })))],
    ['routines.sql', [...routines].join('\n')],
    ['queries.json', json(queries)],
    ...reportFiles(migration),
  ]);
  await writeFolder(folder, files, signal);
}
