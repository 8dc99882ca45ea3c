import { NotConverted } from '../../diagnostics';
import { UNKNOWN } from '../../dialect/types';
import type * as ast from '../../parse/tree';
import type { Environment } from '../environment';
import { findNamed, targetName } from '../names';
import {
  doubtOf,
  type ForeignKey,
  isRoutine,
  isTable,
  type RoutineObject,
  type SchemaObject,
  type Table,
  type TableColumn,
  type Timing,
} from '../objects';
import { type Change, missing, Refusal } from './changes';
import { describeColumn, hasColumnNamed, type NewColumn, placeColumn } from './columns';
import { addConstraint, constraintsOf, placeOf } from './constraints';
import { describeIndex } from './indexes';
import { changeVersioning } from './temporal';
import { reviveViews } from './views';

export const isTemporary = (name: ast.ObjectName): boolean => name.name.startsWith('#');

/** The table that a `create table` would make. The catalog does not get it. */
export function describeTable(definition: ast.CreateTable, env: Environment): Table {
  if (definition.location !== undefined) {
    const message = `${definition.name.name} stands for a remote table: create a foreign table for it.`;
    throw new NotConverted('unsupported-definition', definition.name, message);
  }
  if (definition.partitioning && definition.partitioning.method !== 'roundrobin') {
    env.report('partitions-not-kept', definition.partitioning, `${definition.name.name} becomes one plain table.`);
  }
  const ledger = definition.options.find(({ name }) => name === 'ledger');
  if (ledger) env.report('storage-not-kept', ledger, `Table ${definition.name.name} keeps no ledger of its changes.`);
  let table: Table = { ...emptyTable(definition.name, definition.options, env), definition };
  table = { ...table, columns: describeAllColumns(definition, table, env) };
  for (const column of table.columns) {
    for (const constraint of column.definition?.constraints ?? []) {
      table = addConstraint(constraint, table, env, { column }).table;
    }
  }
  for (const constraint of definition.constraints) table = addConstraint(constraint, table, env).table;
  for (const index of definition.indexes ?? []) {
    table = { ...table, indexes: [...table.indexes, describeIndex(index, table, env)] };
  }
  return definition.options.reduce((from, option) => changeVersioning(option, from, env)?.table ?? from, table);
}

export function locksRows({ name, value }: ast.Option): boolean {
  return name === 'lock' && value?.toLowerCase() !== 'allpages';
}

/** A computed column may use the columns after it, so those come first. */
function describeAllColumns(definition: ast.CreateTable, table: Table, env: Environment): TableColumn[] {
  const constraints = [...definition.constraints, ...definition.columns.flatMap((column) => column.constraints)];
  const keyed = constraints.flatMap((key) => (key.kind === 'primary-key' ? key.columns : []));
  const columns: TableColumn[] = [];
  const growing = { ...table, columns };
  for (const column of definition.columns.toSorted((a, b) => Number(!!a.computed) - Number(!!b.computed))) {
    if (hasColumnNamed(growing, column.name, env)) {
      throw new Refusal(2705, column, `Table ${table.name} has two columns named ${column.name}.`);
    }
    const inKey = keyed.some((key) => key.name.toLowerCase() === column.name.toLowerCase());
    if (column.identity && columns.some(({ identity }) => identity)) {
      throw new Refusal(2744, column, `Table ${table.name} can have only one identity column.`);
    }
    columns.push(describeColumn(column, growing, env, inKey));
  }
  return columns.toSorted((a, b) => a.site.at.start - b.site.at.start);
}

/** The table that a `select into` would make: it takes over no defaults, rules, indexes or constraints. */
export function describeColumns(
  { table: name, options }: Pick<ast.Into, 'table' | 'options'>,
  sources: readonly NewColumn[],
  env: Environment,
): Table {
  const columns: TableColumn[] = [];
  const table = { ...emptyTable(name, options, env), columns };
  for (const column of sources) columns.push(placeColumn(column, table, env, name));
  return table;
}

function emptyTable(name: ast.ObjectName, options: readonly ast.Option[], env: Environment): Table {
  const allPages = env.options.dialect.clusteredIndexRefusesDuplicateRows && !options.some(locksRows);
  const parts = { columns: [], indexes: [], checks: [], foreignKeys: [], allPages };
  if (!isTemporary(name)) return { ...env.catalog.name(name, env), kind: 'table', ...parts };
  const target = { schema: 'pg_temp', name: targetName(name.name.slice(1)) };
  return { kind: 'temporary', key: name.name, name: name.name, database: env.database, target, ...parts };
}

/**
 * If the name is taken, the catalog keeps the older table and `CREATE TABLE` is still emitted. PostgreSQL then raises
 * the error, or succeeds if the older table is gone in a way that the catalog cannot see, such as a rollback.
 */
export function createTable(table: Table, env: Environment, timing: Timing): Change[] {
  const before = env.catalog.get(table.key);
  const replaces = !before || before.doubt === 'dropped' || timing === 'later' || (before.doubt && timing === 'always');
  if (replaces) storeTable({ ...table, doubt: doubtOf(timing) }, env);
  for (const trigger of replaces ? triggersOn(table, env) : []) {
    if (trigger.doubt === 'dropped') env.catalog.remove(trigger);
  }
  const isElsewhere = table.database !== undefined && table.database !== env.database;
  return [
    ...(isElsewhere ? [{ kind: 'create-database', database: table.database } as const] : []),
    { kind: 'create-table', table },
    ...completeReferences(table, env),
    ...reviveViews(table, env),
  ];
}

/** Whether the foreign key has to wait until its parent is created. */
export function awaitsParent({ parent, definition, site }: ForeignKey): boolean {
  return parent === undefined && site.env.catalog.survey.refersForward(definition);
}

function completeReferences({ key: parent }: Table, env: Environment): Change[] {
  return env.catalog
    .dependents(parent)
    .filter(isTable)
    .flatMap((child) => {
      const isDue = (key: ForeignKey): boolean =>
        awaitsParent(key) && env.catalog.keyOf(key.definition.table, placeOf(child, env)) === parent;
      const due = child.foreignKeys.filter(isDue);
      if (due.length === 0) return [];
      const table = { ...child, foreignKeys: child.foreignKeys.map((key) => (isDue(key) ? { ...key, parent } : key)) };
      storeTable(table, env);
      return due.map((foreignKey): Change => ({ kind: 'add-foreign-key', table, foreignKey, validate: true }));
    });
}

/** A `#table` is kept by the routine that sees it, not by the catalog. */
export function storeTable(table: Table, env: Environment): void {
  if (table.kind === 'temporary') return;
  env.catalog.put(table);
  for (const { userType, default: byDefault, rule } of table.columns) {
    if (byDefault?.constraint) env.catalog.link(table.key, constraintKey(byDefault.constraint));
    for (const key of [userType, byDefault?.object?.key, rule?.object?.key]) {
      if (key !== undefined) env.catalog.link(table.key, key);
    }
  }
  for (const { parent, definition, site } of table.foreignKeys) {
    env.catalog.link(table.key, parent ?? env.catalog.keyOf(definition.table, placeOf(table, site.env)));
  }
  for (const { name } of constraintsOf(table)) env.catalog.link(table.key, constraintKey(name));
}

export function triggersOn({ key }: SchemaObject, env: Environment): RoutineObject[] {
  return env.catalog
    .dependents(key)
    .filter(isRoutine)
    .filter((routine) => routine.table === key);
}

/** Constraints are found by name alone, as in `sp_bindmsg`, through links to this key. */
export function constraintKey(name: string): string {
  return `constraint ${name.toLowerCase()}`;
}

export function lookUpTable(name: ast.ObjectName, env: Environment): Table | undefined {
  const found = isTemporary(name) ? env.localRelation(name.name) : env.catalog.resolve(name, env);
  return isTable(found) ? found : undefined;
}

export function requireTable(name: ast.ObjectName, env: Environment, number: number): Table {
  const table = lookUpTable(name, env);
  if (!table) throw missing(number, 'table', name);
  return table;
}

/** In dynamic SQL, a table whose name only run time knows. It is taken to have these columns. */
export function assumedTable(name: ast.ObjectName, used: readonly string[], env: Environment): Table | undefined {
  if (!env.isPlaceholder?.(name.name)) return undefined;
  env.report('dynamic-names', name, 'A table whose name comes from a variable is changed, and its description is not.');
  const columns = used.map((column) => ({ name: column, type: UNKNOWN, nullable: true }));
  return { ...describeColumns({ table: name, options: [] }, columns, env), isAssumed: true };
}

export function createIndex(definition: ast.CreateIndex, env: Environment): Change[] {
  const view = env.catalog.find(definition.table, env);
  if (view?.kind === 'view') {
    if (definition.where) throw new Refusal(10610, definition, `View ${view.name} cannot have a filtered index.`);
    env.report('storage-not-kept', definition, `View ${view.name} is not materialized, and has no index.`);
    return [{ kind: 'describe', object: view }];
  }
  const used = definition.columns.map(({ name }) => name);
  const before = assumedTable(definition.table, used, env) ?? requireTable(definition.table, env, 1906);
  const replaces = definition.options.some(({ name }) => name === 'drop_existing');
  const old = replaces ? findNamed(before.indexes, definition.name) : undefined;
  // A key's index may be built again only with the same columns.
  if (old?.constraint) return [{ kind: 'describe', object: before }];
  const rest = {
    ...before,
    indexes: before.indexes.filter((index) => index !== old && index.name !== definition.name),
  };
  const index = describeIndex(definition, rest, env);
  const table = { ...before, indexes: [...rest.indexes, index] };
  storeTable(table, env);
  return [
    ...(old ? [{ kind: 'drop-index', table: rest, index: old } as const] : []),
    { kind: 'add-index', table, index },
  ];
}
