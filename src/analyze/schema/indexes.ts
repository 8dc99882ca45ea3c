import { familyOf } from '../../dialect/types';
import type * as ast from '../../parse/tree';
import { walk } from '../../parse/walk';
import type { Span } from '../../source';
import type { Environment } from '../environment';
import type { Table, TableIndex } from '../objects';
import { dependsOnSortOrder } from '../server-rules';
import type { Column, Index } from '../symbols';
import { requireColumn } from './columns';

/** About what one entry of a PostgreSQL B-tree can hold. */
const MAX_INDEX_BYTES = 2600;
const MAX_INDEX_COLUMNS = 32;

const DUPLICATE_OPTIONS = ['ignore_dup_key', 'ignore_dup_row', 'allow_dup_row'] as const;

export function describeIndex(
  definition: ast.CreateIndex | ast.InlineIndex | ast.KeyConstraint,
  table: Table,
  env: Environment,
): TableIndex {
  const constraint = definition.kind !== 'create-index' && definition.kind !== 'inline-index';
  const primary = definition.kind === 'primary-key';
  const unique = constraint || definition.unique;
  const columns = definition.columns
    .filter((key) => !key.expression)
    .map((key) => ({ column: requireColumn(table, key.name, key, 1911), descending: key.descending }));
  const clustered = definition.clustered ?? (primary && !table.indexes.some((index) => index.clustered));
  const duplicates = DUPLICATE_OPTIONS.find((name) =>
    definition.options.some((option) => option.name === name && option.value?.toLowerCase() !== 'off'),
  );
  const suffix = primary ? 'pkey' : `${columns.map((key) => key.column.target).join('_')}_key`;
  const name = definition.name ?? `${table.target.name}_${suffix}`;
  const index: TableIndex = {
    name,
    target: indexTarget(name, table, env),
    anonymous: definition.name === undefined,
    columns,
    hasExpression: columns.length < definition.columns.length,
    unique,
    primary,
    clustered,
    duplicates,
    constraint,
    definition: constraint ? undefined : definition,
    comments: definition.comments,
    site: { env, at: definition },
  };
  if (!constraint && definition.method) {
    env.report('special-index', definition, `The ${definition.method} index ${name} is left out.`);
  }
  for (const { column } of unique ? columns : []) dependsOnSortOrder(column, false, definition, env);
  if (table.kind === 'table' && (duplicates === 'ignore_dup_key' || duplicates === 'ignore_dup_row'))
    env.report(
      'duplicates-from-clients',
      definition,
      `An application’s own insert of a duplicate into ${table.name} fails.`,
    );
  const distinctRows = needsDistinctRows(index, table, env, definition);
  if (needsExclusion(index, table, env)) return { ...index, byExclusion: true };
  return { ...index, distinctRows, deferrable: needsDeferral({ ...index, distinctRows }, table, env, definition) };
}

/** The index's name in PostgreSQL. It gets the table's name as a prefix if another table has an index of that name. */
export function indexTarget(name: string, table: Table, env: Environment): string {
  const { catalog } = env;
  if (table.kind === 'temporary') return name.toLowerCase();
  const holder = `${table.key}\0index ${name}`;
  const schema = env.options.realSchemas && (table.owner ?? 'dbo');
  const isShared =
    catalog.survey.isSharedName(name, schema) || catalog.isTaken(table.target.schema, name.toLowerCase(), holder);
  return catalog.reserve(table.target.schema, isShared ? `${table.target.name}_${name}` : name, holder);
}

/** Whether another column or key already keeps any two rows from being identical. */
export function hasDistinctRows(table: Table): boolean {
  return (
    table.indexes.some((index) => index.unique && !index.definition?.where) ||
    table.columns.some((column) => column.identity === true || column.type.base === 'timestamp')
  );
}

export function fitsInIndex(columns: readonly Column[]): boolean {
  const bytes = columns.reduce((sum, { type }) => {
    const family = familyOf(type);
    return sum + (family === 'string' || family === 'binary' ? (type.length ?? Infinity) + 4 : 16);
  }, 0);
  return bytes <= MAX_INDEX_BYTES && columns.length <= MAX_INDEX_COLUMNS;
}

function needsDistinctRows(index: Index, table: Table, env: Environment, at: Span): boolean {
  if (index.unique || !index.clustered) return false;
  const refuses = table.allPages && index.duplicates !== 'allow_dup_row' && !hasDistinctRows(table);
  if (!refuses && index.duplicates !== 'ignore_dup_row') return false;
  if (fitsInIndex(table.columns)) return true;
  env.report('duplicate-rows-allowed', at, `Index ${index.name} lets ${table.name} hold identical rows.`);
  return false;
}

function filterColumns({ definition }: TableIndex): ast.ColumnReference[] {
  const columns: ast.ColumnReference[] = [];
  walk(definition?.where ?? [], (node) => {
    if (node.kind === 'column') columns.push(node);
  });
  return columns;
}

/** `set is_default = iif(id = @id, 1, 0)` moves one row into a filtered index, and perhaps only then another out. */
function needsExclusion(index: TableIndex, table: Table, { catalog }: Environment): boolean {
  if (!index.unique || !index.definition?.where || index.duplicates || table.kind !== 'table') return false;
  return catalog.survey.isShifted(table.name, [...index.columns.map((key) => key.column), ...filterColumns(index)]);
}

function needsDeferral(index: TableIndex, table: Table, env: Environment, at: Span): boolean {
  const { survey } = env.catalog;
  const columns = index.distinctRows ? table.columns : index.columns.map((key) => key.column);
  if (!(index.unique || index.distinctRows) || !survey.isShifted(table.name, [...columns, ...filterColumns(index)]))
    return false;
  const isPartial = index.definition?.where !== undefined || index.hasExpression;
  const ignores = index.duplicates === 'ignore_dup_key' || index.duplicates === 'ignore_dup_row';
  if (!isPartial && !ignores && !survey.isReferenced(table.name, columns, index.primary)) return true;
  env.report('key-checked-by-row', at, `An update changes the key ${index.name} of ${table.name} from column values.`);
  return false;
}
