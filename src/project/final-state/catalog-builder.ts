import type { Environment } from '../../analyze/environment';
import { isTable } from '../../analyze/objects';
import { isRoutineDefinition } from '../../analyze/routines';
import { storeTable } from '../../analyze/schema/tables';
import type { Diagnostic } from '../../diagnostics';
import type * as ast from '../../parse/tree';
import { components } from '../../graph';
import { isNamedCommand } from '../outline/effects';
import type { DdlEntry, LooseEntry } from '../outline/model';
import { bodyEnvironment, referencesIn } from '../outline/references';
import { attempt, stopsInstall, type Workspace } from '../workspace';
import { asWritten } from './history';
import type { Lifetime, Lifetimes } from './lifetimes';
import { Replay } from './replay';

/** Brings the catalog to the final state: first what tables are made of, then tables, then what reads them. */
export class CatalogBuilder {
  readonly replay = new Replay();
  /** The tables that a loose `select into` makes, by key. */
  readonly selectedInto = new Map<string, LooseEntry>();
  private readonly survivors: Lifetime[];
  private readonly filesWithTables = new Set<DdlEntry['file']>();

  constructor(
    private readonly ddl: readonly DdlEntry[],
    private readonly lifetimes: Lifetimes,
    private readonly workspace: Workspace,
  ) {
    this.survivors = lifetimes.all.filter(
      ({ creation, successor, drop }) => !successor && !drop && creation.placement !== 'omitted',
    );
  }

  defineAll(): void {
    this.reserveNames();
    const stages = this.ddl.map((entry) => ({ entry, stage: this.stageOf(entry) }));
    const inStage = (wanted: number): DdlEntry[] =>
      stages.flatMap(({ entry, stage }) => (stage === wanted ? [entry] : []));
    for (const entry of [...inStage(0), ...inStage(1)]) this.replay.apply(entry);
    this.declareRoutines(true);
    for (const entry of inStage(2)) this.replay.apply(entry);
    for (const { statement } of [...inStage(1), ...inStage(2)]) this.workspace.program.addDefinition(statement);
    this.declareRoutines(false);
    this.defineReaders();
  }

  /** Where names collide in PostgreSQL, dbo's object gets the plain name, or else the one spelled in lower case. */
  private reserveNames(): void {
    const rank = ({ name, place }: Lifetime): string => {
      const owner = name.owner ?? place.owner ?? 'dbo';
      return `${owner.toLowerCase() === 'dbo' ? '' : owner}\0${name.name === name.name.toLowerCase() ? '' : name.name}`;
    };
    const named = this.survivors.filter(({ what, formerNames }) => what !== 'type' && formerNames.length === 0);
    const ranked = named.map((lifetime) => ({ lifetime, rank: rank(lifetime) }));
    for (const { lifetime } of ranked.sort((a, b) => Number(a.rank > b.rank) - Number(a.rank < b.rank))) {
      this.workspace.catalog.name(
        lifetime.name,
        this.workspace.environment(lifetime.creation.file, lifetime.place, []),
      );
    }
  }

  /**
   * Stage 0 is database options, 1 is what columns use, and 2 is tables and their changes. An option that follows a
   * table in its own file stays in stage 2, so that it does not apply to that table.
   */
  private stageOf({ statement, effect, file }: DdlEntry): number | undefined {
    if (statement.kind === 'invalid' || statement.kind === 'create-database' || effect.kind === 'attach')
      return undefined;
    if (isNamedCommand(statement)) return undefined;
    if (statement.kind === 'execute' && statement.procedure.name.toLowerCase() === 'sp_dboption') {
      return this.filesWithTables.has(file) ? 2 : 0;
    }
    if (effect.kind !== 'create') return 2;
    if (['type', 'default', 'rule', 'sequence', 'synonym'].includes(effect.what)) return 1;
    if (effect.what !== 'table') return undefined;
    this.filesWithTables.add(file);
    return 2;
  }

  /** Functions come before tables, whose checks and computed columns may call them. */
  private declareRoutines(functions: boolean): void {
    const { catalog } = this.workspace;
    for (const { creation: entry, formerNames } of this.survivors) {
      if (entry.kind !== 'ddl' || entry.placement !== 'schema') continue;
      const { statement, env } = entry;
      if (!isRoutineDefinition(statement) || (statement.kind === 'create-function') !== functions) continue;
      attempt(env, statement, () => {
        const routine = catalog.declareRoutine(statement, env);
        for (const name of formerNames) catalog.keepName({ ...routine, name });
        this.replay.retry(routine.name);
        if (!isInlineFunction(statement)) this.addRoutine(statement, env);
        this.replay.applied.set(entry, routine.key);
      });
    }
  }

  private addRoutine(definition: ast.RoutineDefinition, env: Environment): void {
    this.workspace.program.addRoutine(definition, bodyEnvironment(definition, env));
  }

  /** Views, inline functions and `select into` take their columns from a query, so each comes after what it reads. */
  private defineReaders(): void {
    const readers = new Set(
      this.survivors.filter(
        ({ creation: { kind, statement } }) =>
          kind === 'loose' || statement.kind === 'create-view' || isInlineFunction(statement),
      ),
    );
    const sourcesOf = (reader: Lifetime): Lifetime[] =>
      this.lifetimes.usedBy(reader).filter((source) => readers.has(source));
    for (const group of components(readers, sourcesOf)) {
      const isCycle = group.length > 1 || group.some((reader) => sourcesOf(reader).includes(reader));
      for (const reader of group) {
        const { creation } = reader;
        if (creation.kind === 'loose') {
          this.defineSelectedInto(reader, creation);
          continue;
        }
        const { statement, env } = creation;
        if (isInlineFunction(statement)) attempt(env, statement, () => this.addRoutine(statement, env));
        else if (isCycle) reportCycle(creation, group);
        else this.defineView(reader, creation);
      }
    }
  }

  private defineView({ formerNames, changes }: Lifetime, entry: DdlEntry): void {
    const { catalog, program } = this.workspace;
    if (changes.some(refreshesView)) this.replay.apply(entry);
    else asWritten([entry.statement], entry.env, () => this.replay.apply(entry));
    const view = catalog.get(this.replay.applied.get(entry));
    if (view?.kind !== 'view') return;
    program.addDefinition(view.definition);
    for (const name of formerNames) catalog.keepName({ ...view, name });
  }

  /** A trial conversion shows the columns. If it fails, the table is left for its batch to create. */
  private defineSelectedInto({ name, formerNames }: Lifetime, entry: LooseEntry): void {
    const { catalog, program } = this.workspace;
    const filledBy = referencesIn(entry.statement).find(
      (reference) => reference.how === 'create' && reference.name.name === (formerNames[0] ?? name.name),
    )?.name;
    const findings: Diagnostic[] = [];
    const env = this.workspace.environment(entry.file, entry.place, findings);
    const statements = [...entry.declarations, entry.statement];
    const checkpoint = catalog.checkpoint();
    attempt(env, entry.statement, () => {
      program.addBatch(statements, env);
      asWritten(statements, env, () => this.workspace.compiler.batch(statements, env));
    });
    const made = filledBy && catalog.existing(filledBy, env);
    catalog.restore(checkpoint);
    if (!isTable(made) || findings.some(stopsInstall)) return;
    const columns = made.columns.map((column) => ({ ...column, site: { env, at: entry.statement } }));
    storeTable({ ...made, columns, doubt: undefined, filledBy }, env);
    this.selectedInto.set(made.key, entry);
    this.replay.retry(made.name);
  }
}

function refreshesView({ statement }: DdlEntry): boolean {
  return statement.kind === 'execute' && statement.procedure.name.toLowerCase() === 'sp_refreshview';
}

function isInlineFunction(statement: ast.Statement): statement is ast.CreateFunction {
  return (
    statement.kind === 'create-function' && statement.table !== undefined && statement.table.kind !== 'declare-table'
  );
}

function reportCycle({ env, statement }: DdlEntry, group: readonly Lifetime[]): void {
  const names = group.slice(0, 10).map(({ name }) => name.name);
  const path = [...names, ...(group.length > names.length ? ['…'] : []), names[0]].join(' → ');
  env.report('view-cycle', statement, `These views form a cycle: ${path}.`);
}
