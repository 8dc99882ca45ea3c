import { objectName } from '../../analyze/names';
import type { SchemaObject } from '../../analyze/objects';
import { fillsStoredRows } from '../../analyze/schema/columns';
import { databaseOf, schemaCall } from '../../analyze/schema/procedures';
import { describedBy } from '../../analyze/schema/properties';
import { isTransfer } from '../../analyze/schema/renames';
import { NotConverted } from '../../diagnostics';
import type * as ast from '../../parse/tree';

export type CreatedKind = Exclude<SchemaObject['kind'], 'temporary'>;

/** What a statement does to the objects that it names, as far as its text shows. */
export type Effect =
  | { readonly kind: 'create'; readonly what: CreatedKind; readonly name: ast.ObjectName; readonly group?: number }
  | { readonly kind: 'drop'; readonly what: ast.DroppedKind; readonly name: ast.ObjectName }
  | { readonly kind: 'rename'; readonly name: ast.ObjectName; readonly to: string; readonly owner?: string }
  /** `undo` removes an index, constraint or binding, as repeatable scripts do before they add it. */
  | { readonly kind: 'change' | 'undo'; readonly name: ast.ObjectName; readonly ofType?: boolean }
  /** A grant or description, which follows the finished object. */
  | { readonly kind: 'attach'; readonly name: ast.ObjectName }
  /** It applies to a whole database, or its arguments are not constants. */
  | { readonly kind: 'other'; readonly name?: undefined };

const CREATED: Partial<Record<string, CreatedKind>> = {
  table: 'table',
  view: 'view',
  proc: 'procedure',
  procedure: 'procedure',
  function: 'function',
  trigger: 'trigger',
  default: 'default',
  rule: 'rule',
  type: 'type',
  sequence: 'sequence',
  synonym: 'synonym',
};

/** In `sp_rename 'a.b', 'c'`, `a` may be a table or a schema. */
type SchemaTest = (name: string) => boolean;

/** Undefined for a statement that is no part of the schema. A drop of several objects is split up first. */
export function effectOf(statement: ast.Statement, isSchema: SchemaTest = () => false): Effect | undefined {
  const effect = anyEffectOf(statement, isSchema);
  return effect?.name?.name.startsWith('#') ? undefined : effect;
}

function anyEffectOf(statement: ast.Statement, isSchema: SchemaTest): Effect | undefined {
  switch (statement.kind) {
    case 'create-procedure':
      return { kind: 'create', what: 'procedure', name: statement.name, group: statement.group };
    case 'create-table':
    case 'create-view':
    case 'create-function':
    case 'create-trigger':
    case 'create-default':
    case 'create-rule':
    case 'create-type':
    case 'create-sequence':
    case 'create-synonym':
      return creation(statement.kind.slice('create-'.length), statement.name);
    case 'invalid':
      return statement.defines && creation(statement.defines.object, statement.defines.name);
    case 'create-index':
      return { kind: 'change', name: statement.table };
    case 'alter-table':
      return {
        kind: statement.actions.every(({ kind }) => kind === 'drop-constraint') ? 'undo' : 'change',
        name: statement.name,
      };
    case 'drop':
      return statement.names[0] && { kind: 'drop', what: statement.object, name: statement.names[0] };
    case 'drop-index':
      return statement.indexes[0] && { kind: 'undo', name: statement.indexes[0].table };
    case 'permission':
      return statement.object && { kind: 'attach', name: statement.object };
    case 'administration':
      if (isNamedCommand(statement)) return { kind: 'other' };
      return isTransfer(statement)
        ? { kind: 'rename', name: statement.subject, to: statement.subject.name, owner: statement.toSchema }
        : undefined;
    case 'create-database':
    case 'create-schema':
      return { kind: 'other' };
    case 'execute':
      return effectOfCall(statement, isSchema);
    default:
      return undefined;
  }
}

/** It defines a security policy or a partition function, which the catalog does not hold. A split or merge is a batch's work. */
export function isNamedCommand(statement: ast.Statement): boolean {
  if (statement.kind !== 'administration') return false;
  return statement.policy !== undefined || (statement.ranges !== undefined && !('value' in statement.ranges));
}

function creation(object: string, name: ast.ObjectName): Effect | undefined {
  const what = CREATED[object];
  return what && { kind: 'create', what, name };
}

function effectOfCall(statement: ast.Execute, isSchema: SchemaTest): Effect | undefined {
  const call = schemaCall(statement);
  if (!call) return undefined;
  const { procedure, args } = call;
  const database = databaseOf(statement);
  const there = (name: ast.ObjectName): ast.ObjectName => ({ ...name, database: name.database ?? database });
  try {
    switch (procedure) {
      case 'sp_addtype':
        return { kind: 'create', what: 'type', name: there(objectName([args.required('typename')], statement)) };
      case 'sp_droptype':
        return { kind: 'drop', what: 'type', name: there(args.name('typename')) };
      case 'sp_bindefault':
      case 'sp_bindrule':
      case 'sp_unbindefault':
      case 'sp_unbindrule': {
        const table = args.member('objname')?.table;
        const kind = procedure.startsWith('sp_un') ? 'undo' : 'change';
        return { kind, name: there(table ?? args.name('objname')), ofType: !table };
      }
      case 'sp_addextendedproperty':
      case 'sp_updateextendedproperty':
      case 'sp_dropextendedproperty': {
        const name = describedBy(args);
        return name ? { kind: 'attach', name: there(name) } : { kind: 'other' };
      }
      case 'sp_refreshview':
        return { kind: 'attach', name: there(args.name('viewname')) };
      case 'sp_rename': {
        const table = args.member('objname')?.table;
        const type = args.optional('objtype')?.toLowerCase();
        const namesSchema = table?.owner === undefined && type === undefined && isSchema(table?.name ?? '');
        if (table && table.name.toLowerCase() !== 'dbo' && type !== 'object' && type !== 'userdatatype' && !namesSchema)
          return { kind: 'change', name: there(table) };
        return { kind: 'rename', name: there(args.name('objname')), to: args.required('newname') };
      }
      default:
        return { kind: 'other' };
    }
  } catch (error) {
    // The same fault shows again when the call is applied, and is reported then.
    if (error instanceof NotConverted) return { kind: 'other' };
    throw error;
  }
}

/** `drop table a, b` as one statement for each. */
export function oneByOne(statement: ast.Statement): readonly ast.Statement[] {
  if (statement.kind === 'drop') return statement.names.map((name) => ({ ...statement, names: [name] }));
  if (statement.kind === 'drop-index') return statement.indexes.map((index) => ({ ...statement, indexes: [index] }));
  return statement.kind === 'alter-table' ? withConstraintsApart(statement).flatMap(withDefaultsApart) : [statement];
}

/** In `drop constraint k, column c`, the column may have to wait for the rows, and the constraint need not. */
function withConstraintsApart(statement: ast.AlterTable): ast.AlterTable[] {
  const constraints = statement.actions.filter(({ kind }) => kind === 'drop-constraint');
  const columns = statement.actions.filter(({ kind }) => kind === 'drop-column');
  if (
    constraints.length === 0 ||
    columns.length === 0 ||
    constraints.length + columns.length < statement.actions.length
  )
    return [statement];
  return [constraints, columns].map((actions) => ({ ...statement, actions }));
}

/** Rows that are already there get NULL in a new column that allows it, so its default is a change of its own. */
function withDefaultsApart(statement: ast.AlterTable): ast.AlterTable[] {
  const defaults: ast.AlterAction[] = [];
  const actions = statement.actions.map((action): ast.AlterAction => {
    if (action.kind !== 'add-column' || !action.column.nullable || !action.column.default) return action;
    if (fillsStoredRows(action.column)) return action;
    const { name, default: value, defaultName } = action.column;
    defaults.push({
      kind: 'replace-default',
      start: action.start,
      end: action.end,
      column: name,
      value,
      name: defaultName,
    });
    return { ...action, column: { ...action.column, default: undefined } };
  });
  return defaults.length === 0
    ? [statement]
    : [
        { ...statement, actions },
        { ...statement, actions: defaults },
      ];
}
