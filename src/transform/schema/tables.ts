import type { ForeignKey, Site, Table, TableIndex } from '../../analyze/objects';
import { hasDistinctRows } from '../../analyze/schema/indexes';
import { awaitsParent } from '../../analyze/schema/tables';
import { addedColumns } from '../../analyze/symbols';
import type * as pg from '../../emit/tree';
import { commentStatements } from '../comments';
import type { Context } from '../context';
import { columnType } from '../expressions';
import { referTo } from '../names';
import { columnDefinition, sequenceStatements } from './columns';
import { columnTriggers } from './computed-columns';
import {
  alterTable,
  checkConstraint,
  createIndex,
  foreignKeyConstraint,
  isConstraint,
  keyConstraint,
  addCompanion,
} from './constraints';
import { reportTableDifferences } from './differences';
import { orReported } from './stored-expressions';
import { versioningOf } from './temporal';

/** A table in the three parts that a project installs at different times. */
export interface TableParts {
  readonly table: pg.ScriptStatement[];
  readonly keys: pg.ScriptStatement[];
  readonly references: pg.ScriptStatement[];
}

/** The table with everything that it has, as a batch or routine creates it. */
export function createTableStatements(table: Table, ctx: Context): pg.ScriptStatement[] {
  const keys = table.indexes.filter(isConstraint).map((index) => keyConstraint(index, table));
  // The source server does not enforce a `#table`'s references.
  const foreignKeys =
    table.kind === 'temporary'
      ? []
      : table.foreignKeys.filter((key) => !awaitsParent(key)).map((key) => foreignKeyConstraint(key, table, ctx));
  const indexes = table.indexes.flatMap((index) =>
    isConstraint(index) ? addCompanion(index, table, ctx) : createIndex(index, table, ctx),
  );
  return [...bareTable(table, [...keys, ...foreignKeys], ctx), ...indexes, ...versioningOf(table)];
}

export function tableParts(table: Table, ctx: Context): TableParts {
  // An origin is a place in the table's own file.
  const writtenAt = (
    { env, at: { start, end } }: Site,
    statements: readonly pg.ScriptStatement[] = [],
  ): pg.ScriptStatement[] =>
    statements.map((statement) => (env.source === ctx.source ? { origin: { start, end }, ...statement } : statement));
  const keys = table.indexes.flatMap((index) => [
    ...commentsOf(index),
    ...writtenAt(
      index.site,
      orReported(index.site, ctx, () => createIndex(withoutNeedlessKeys(index, table), table, ctx)),
    ),
  ]);
  const add = (key: ForeignKey): pg.ScriptStatement => {
    const constraint = foreignKeyConstraint(key, table, ctx);
    return alterTable(table, ctx, { kind: 'addConstraint', constraint, notValid: key.untrusted });
  };
  const references = table.foreignKeys.flatMap((key) =>
    key.disabled
      ? []
      : [
          ...commentsOf(key),
          ...writtenAt(
            key.site,
            orReported(key.site, ctx, () => [add(key)]),
          ),
        ],
  );
  // Rows that are loaded or inserted before then may break a check that was added `with nocheck`.
  const untrusted = table.checks.filter((check) => check.untrusted && !check.disabled);
  const lateChecks = untrusted.flatMap((check) => {
    const constraint = orReported(check.site, ctx, () => checkConstraint(check, table));
    return constraint ? [alterTable(table, ctx, { kind: 'addConstraint', constraint, notValid: true })] : [];
  });
  const trusted = { ...table, checks: table.checks.filter((check) => !untrusted.includes(check)) };
  return {
    table: bareTable(trusted, [], ctx),
    keys: [...keys, ...versioningOf(table)],
    references: [...references, ...lateChecks],
  };
}

function commentsOf({ comments }: Pick<TableIndex, 'comments'>): pg.ScriptStatement[] {
  return comments ? commentStatements([...comments.leading, ...comments.inner, ...comments.trailing]) : [];
}

/** A unique key that came after the clustered index already keeps rows from being identical. */
function withoutNeedlessKeys(index: TableIndex, table: Table): TableIndex {
  const isNeedless = index.distinctRows && index.duplicates !== 'ignore_dup_row' && hasDistinctRows(table);
  return isNeedless ? { ...index, distinctRows: false, deferrable: false } : index;
}

function bareTable(table: Table, constraints: readonly pg.Constraint[], ctx: Context): pg.ScriptStatement[] {
  reportTableDifferences(table, ctx);
  const checks = table.checks.flatMap((check) => {
    const constraint = !check.disabled && orReported(check.site, ctx, () => checkConstraint(check, table));
    return constraint ? [{ constraint, column: check.column }] : [];
  });
  const columns = table.columns.map((column) => {
    const definition = columnDefinition(column, table, ctx);
    const own = checks.filter((check) => check.column === column.target).map((check) => check.constraint);
    return { ...definition, checks: [...(definition.checks ?? []), ...own] };
  });
  const added = addedColumns(table).map((column) => ({
    name: column.target,
    type: columnType(column, ctx),
    identity: {},
  }));
  const sequences = table.columns.map((column) => sequenceStatements(column, table, ctx));
  const tableChecks = checks.filter((check) => check.column === undefined).map((check) => check.constraint);
  return [
    ...sequences.flatMap((sequence) => sequence.before),
    {
      kind: 'createTable',
      name: referTo(table.target, ctx),
      persistence: table.kind === 'temporary' ? 'TEMPORARY' : undefined,
      columns: [...columns, ...added],
      constraints: [...constraints, ...tableChecks],
    },
    ...sequences.flatMap((sequence) => sequence.after),
    ...table.columns.flatMap((column) => orReported(column.site, ctx, () => columnTriggers(column, table, ctx)) ?? []),
  ];
}
