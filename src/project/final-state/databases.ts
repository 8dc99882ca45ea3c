import { applyDefinition } from '../../analyze/schema';
import { schemaCall } from '../../analyze/schema/procedures';
import * as b from '../../emit/builders';
import type * as pg from '../../emit/tree';
import { SourceFile } from '../../source';
import { describeDatabase, describeSchema } from '../../transform/schema/descriptions';
import type { DdlEntry, Entry } from '../outline/model';
import { attempt, type Workspace } from '../workspace';

/** Applies `sp_renamedb` first, so that both names of a database resolve to one schema. */
export function renameDatabases(entries: readonly Entry[]): void {
  for (const entry of entries) {
    if (entry.kind !== 'ddl' || entry.statement.kind !== 'execute') continue;
    const { statement, env } = entry;
    if (schemaCall(statement)?.procedure !== 'sp_renamedb') continue;
    if (attempt(env, statement, () => applyDefinition(statement, env, 'always'))) entry.placement = 'omitted';
  }
}

/** The databases that the input creates or puts objects in, by their schemas. */
export function databasesOf(ddl: readonly DdlEntry[], { catalog }: Workspace): Map<string, string> {
  const names = [
    ...catalog.objects().map(({ database }) => database),
    ...ddl.map(({ statement }) => (statement.kind === 'create-database' ? statement.name : undefined)),
  ];
  return new Map(
    names.flatMap((name) =>
      name === undefined ? [] : [[catalog.schemaOf(name), catalog.databases.currentName(name)]],
    ),
  );
}

/** Every user of a source database can reach its objects, and then needs a grant on each. */
export function createSchemas(databases: ReadonlyMap<string, string>, workspace: Workspace): pg.ScriptStatement[] {
  const created = [...databases.keys(), ...workspace.catalog.realSchemas.all().map(({ target }) => target)]
    .filter((name) => name !== 'public')
    .sort()
    .flatMap((name): pg.ScriptStatement[] => [
      { kind: 'createSchema', name, ifNotExists: true },
      { kind: 'grant', privileges: [{ name: 'USAGE' }], on: { kind: 'SCHEMA', name }, roles: ['public'] },
    ]);
  return [...created, ...recordRealSchemas(workspace)];
}

function recordRealSchemas({ catalog }: Workspace): pg.ScriptStatement[] {
  return catalog.realSchemas
    .all()
    .map(({ target, home, name }) => b.callShim('need_real_schema', ...b.strings(target, home, name)));
}

export function describeDatabases(
  databases: ReadonlyMap<string, string>,
  ddl: readonly DdlEntry[],
  workspace: Workspace,
): pg.ScriptStatement[] {
  const env = workspace.environment(new SourceFile('', ''), { database: undefined, owner: undefined }, []);
  const schemas = ddl.flatMap((entry) =>
    entry.statement.kind === 'create-schema' && entry.statement.name
      ? describeSchema(entry.statement.name, entry.env)
      : [],
  );
  return [
    ...[...databases.values()].sort().flatMap((name) => describeDatabase(name, env)),
    ...recordRealSchemas(workspace),
    ...schemas,
  ];
}
