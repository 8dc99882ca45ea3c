import type { Catalog } from '../analyze/catalog';
import { wordsIn } from '../analyze/names';
import { isTable } from '../analyze/objects';
import type { Relation } from '../analyze/symbols';
import type { Diagnostic } from '../diagnostics';
import { printScript } from '../emit';
import { printName } from '../emit/quoting';
import type { CompileOptions } from '../options';
import type * as ast from '../parse/tree';
import { type ErrorEvent, NoticeDecoder, type ServerEvent } from '../runtime-shims/notices';
import { type CompiledSegment, type Segment, Session, type ProjectState } from '../session';
import type { SourceFile } from '../source';
import { rowFilterOf } from '../transform/names';
import type { Connection } from './connection';
import { Driver } from './driver';
import { InstalledRoutines } from './installed-routines';
import { describeDatabase, withInstalledSchemas } from './introspect';

export type RunEvent =
  | ServerEvent
  | { readonly type: 'batch'; readonly file: string; readonly line: number }
  | ({ readonly type: 'diagnostic' } & Diagnostic);

export interface RunHooks {
  /** What the database holds. Without it, the database is asked. */
  readonly start?: ProjectState;
  /** The catalog that `beforeBatch` gets must have the tables that the scripts do not name, too. */
  readonly needsAllTables?: boolean;
  beforeBatch?(statements: readonly ast.Statement[], catalog: Catalog): Promise<void>;
}

/** Converts and executes batch by batch, as isql would. The connection must have the shim. */
export async function* runSources(
  sources: readonly SourceFile[],
  given: CompileOptions,
  connection: Connection,
  hooks: RunHooks = {},
): AsyncGenerator<RunEvent> {
  const options = hooks.start ? given : await withInstalledSchemas(connection, given);
  const session = new Session(options, hooks.start);
  const installed = hooks.start
    ? []
    : await describeDatabase(connection, options, hooks.needsAllTables ? undefined : sources);
  const known = installed.flatMap((source) => session.read(source).segments);
  const scripts = sources.map((source) => session.read(source));
  const words = known.length > 0 ? wordsIn(sources.map(({ text }) => text).join(' ')) : undefined;
  for (const segment of known) session.declare(segment, words);

  const events: RunEvent[] = [];
  const decoder = new NoticeDecoder();
  const stopListening = connection.onNotice((notice) => {
    const event = decoder.decode(notice);
    if (event) events.push(event);
  });
  const routines = new InstalledRoutines(installed, sources, session, connection);
  const runner = new Runner(session, connection, events);
  try {
    await runner.driver.start();
    // A script's queries call the filter of a table that it gives a policy later.
    for (const table of session.catalog.objects().filter(isTable))
      if (rowFilterOf(table, session)) await connection.query('CALL tsql.need_filter($1)', [printName(table.target)]);
    for (const { segments, diagnostics } of scripts) {
      yield* diagnostics.map((found) => ({ type: 'diagnostic', ...found }) as const);
      for (const [at, segment] of segments.entries()) {
        const { source, batch } = segment;
        if (segments[at - 1]?.batch !== batch)
          yield { type: 'batch', file: source.path, line: source.position(batch.start).line };
        yield* (await routines.unheeded(segment)).map((found) => ({ type: 'diagnostic', ...found }) as const);
        await hooks.beforeBatch?.(segment.statements, session.catalog);
        for (let time = 0; time < batch.repeat; time++) {
          await runner.run(segment);
          yield* events.splice(0);
        }
      }
    }
  } finally {
    stopListening();
    await runner.driver.finish();
  }
}

class Runner {
  readonly driver: Driver;

  constructor(
    private readonly session: Session,
    private readonly connection: Connection,
    private readonly events: RunEvent[],
  ) {
    this.driver = new Driver(connection, session.options.dialect);
  }

  async run(whole: Segment): Promise<void> {
    const { connection, events, driver } = this;
    const { rows } = await connection.query(
      `SELECT tsql.setting('noexec'), set_config('search_path', format('%I, pg_temp', $1::text), false), tsql.use($1)`,
      [this.session.catalog.schemaOf(whole.place.database)],
    );
    const segment = rows[0]?.[0] === 'on' ? this.session.resumption(whole) : whole;
    if (!segment) return;
    const compiled = this.session.compile(segment);
    if (compiled.refresh.length > 0) this.report(await driver.execute([printScript(compiled.refresh)]));
    const refusal = compiled.refusal ?? (await this.missingTable(compiled));
    if (refusal) {
      compiled.undoDefinitions();
      await connection.query('SELECT tsql.set_last_error($1)', [refusal.number]);
      const severity = [102, 137, 156].includes(refusal.number) ? 15 : 16;
      return this.report({ type: 'error', ...refusal, severity });
    }
    events.push(
      ...compiled.diagnostics
        .filter(({ level }) => level !== 'note')
        .map((found) => ({ type: 'diagnostic', ...found }) as const),
    );
    const failure = await driver.execute(compiled.parts.map((each) => printScript(each)));
    if (failure) compiled.undoDefinitions();
    this.session.follow(segment, driver.outcome);
    this.report(failure);
  }

  private report(error: ErrorEvent | undefined): void {
    if (error) this.events.push(error);
  }

  /** Sybase compiles a batch whole, so a missing table stops all of it. */
  private async missingTable({ missing }: CompiledSegment): Promise<CompiledSegment['refusal']> {
    for (const table of missing) {
      if (!(await this.exists(table))) return { number: 208, text: `${table.name} not found.` };
    }
    return undefined;
  }

  private async exists({ name, target }: Relation): Promise<boolean> {
    const { rows } = name.startsWith('#')
      ? await this.connection.query('SELECT tsql.temporary_id($1)', [name])
      : await this.connection.query('SELECT to_regclass($1)', [printName(target)]);
    return (rows[0]?.[0] ?? null) !== null;
  }
}
