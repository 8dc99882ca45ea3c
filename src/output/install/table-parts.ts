import type * as pg from '../../emit/tree';
import { isInstantIndexName, isTrimmedIndexName } from '../../transform/names';

/** What a table has besides its columns and checks, as `tsql.expect_part` looks for it. */
export interface Part {
  readonly kind: 'unique key' | 'index' | 'foreign key' | 'trigger' | 'function' | 'history';
  readonly name?: string;
  /** Absent where more than a list of columns defines it. */
  readonly columns?: readonly string[];
  readonly parent?: pg.Name;
  /** Without it, sound calls could give other answers. */
  readonly decides: boolean;
  readonly statements: readonly pg.ScriptStatement[];
}

export function partsOf(statements: readonly pg.ScriptStatement[]): Part[] {
  return statements.flatMap((statement) => describe(statement).map((part) => ({ ...part, statements: [statement] })));
}

function describe(statement: pg.ScriptStatement): Omit<Part, 'statements'>[] {
  switch (statement.kind) {
    case 'alterTable':
      return statement.actions.flatMap((action) => (action.kind === 'addConstraint' ? keyOf(action.constraint) : []));
    case 'createIndex': {
      const { name, keys, unique = false, where } = statement;
      // The install adds a missing one by itself.
      if (isTrimmedIndexName(name)) return [];
      // A table of an earlier release has `timestamptz`, and needs none.
      if (isInstantIndexName(name)) return [];
      const columns = keys.flatMap(({ value }) => (value.kind === 'column' ? [value.name] : []));
      const isPlain = columns.length === keys.length && !where;
      return [{ kind: unique ? 'unique key' : 'index', name, columns: isPlain ? columns : undefined, decides: unique }];
    }
    // These fill a computed or timestamp column.
    case 'createTrigger':
      return [{ kind: 'trigger', name: statement.name, decides: true }];
    case 'createRoutine':
      return [{ kind: 'function', name: statement.name.name, decides: true }];
    case 'call':
      if (statement.name.name === 'set_period') return [{ kind: 'trigger', name: 'system_period', decides: true }];
      return statement.name.name === 'set_history' ? [{ kind: 'history', decides: true }] : [];
    default:
      return [];
  }
}

function keyOf(constraint: pg.Constraint): Omit<Part, 'statements'>[] {
  if (constraint.kind === 'check') return [];
  // A table that was installed without one has a unique index instead.
  if (constraint.kind === 'exclusion')
    return isInstantIndexName(constraint.name) ? [] : [{ kind: 'index', name: constraint.name, decides: false }];
  const { name, columns } = constraint;
  if (constraint.kind !== 'foreignKey') return [{ kind: 'unique key', name, columns, decides: true }];
  const decides = constraint.onDelete !== undefined || constraint.onUpdate !== undefined;
  return [{ kind: 'foreign key', name, columns, parent: constraint.table, decides }];
}
