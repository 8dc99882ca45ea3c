import { NotConverted } from '../../diagnostics';
import type * as ast from '../../parse/tree';
import type { Environment } from '../environment';
import { findNamed } from '../names';
import {
  type Bindable,
  type Binding,
  doubtOf,
  isTable,
  type Site,
  type Table,
  type TableColumn,
  type TablePart,
  type Timing,
} from '../objects';
import type { Arguments } from './arguments';
import { type Change, missing, Refusal, requireFreeName, type TableChange } from './changes';
import { replaceColumn, requireColumn, withDefault } from './columns';
import { constraintsOf, replacePart } from './constraints';
import { constraintKey, requireTable, storeTable } from './tables';

type Kind = Bindable['kind'];

/** The numbers of the messages with which the binding procedures fail. */
const NO_SUCH = { default: 17545, rule: 17510, column: 17563, type: 17546, constraint: 17943 } as const;

export function createBindable(
  definition: ast.CreateDefault | ast.CreateRule,
  env: Environment,
  timing: Timing,
): Change[] {
  if (definition.kind === 'create-rule' && definition.access) {
    throw new NotConverted(
      'unsupported-definition',
      definition.name,
      'An access rule hides rows: use a row security policy.',
    );
  }
  const before = env.catalog.existing(definition.name, env);
  if (!definition.orReplace) requireFreeName(definition.name, env);
  const object: Bindable = {
    ...env.catalog.name(definition.name, env),
    kind: definition.kind === 'create-rule' ? 'rule' : 'default',
    expression: definition.kind === 'create-rule' ? definition.condition : definition.value,
    site: { env, at: definition },
    doubt: doubtOf(timing),
  };
  env.catalog.put(object);
  return [{ kind: 'describe', object }, ...(before ? refreshBindings(object, env) : [])];
}

/** Brings the columns and types that an object is bound to up to date, after it is replaced or renamed. */
export function refreshBindings(object: Bindable, env: Environment): Change[] {
  const { kind, key } = object;
  const binding = bindingOf(object, env, object.site.at);
  return env.catalog.dependents(key).flatMap((user): Change[] => {
    if (isTable(user)) return bindColumns(kind, binding, user, (column) => column[kind]?.object?.key === key, env);
    if (user.kind !== 'type' || user[kind]?.object?.key !== key) return [];
    const type = { ...user, [kind]: binding };
    env.catalog.put(type);
    return [{ kind: 'describe', object: type }];
  });
}

export function bind(kind: Kind, args: Arguments, env: Environment): Change[] {
  const name = args.name(kind === 'rule' ? 'rulename' : 'defname');
  const object = env.catalog.resolve(name, env);
  if (object?.kind !== kind) throw missing(NO_SUCH[kind], kind, name);
  return setBinding(kind, bindingOf(object, env, args.call), args, env);
}

export function unbind(kind: Kind, args: Arguments, env: Environment): Change[] {
  return setBinding(kind, undefined, args, env);
}

function bindingOf({ key, name, expression, site }: Bindable, env: Environment, at: Binding['site']['at']): Binding {
  return { object: { key, name }, expression, written: site.env, site: { env, at } };
}

function setBinding(kind: Kind, binding: Binding | undefined, args: Arguments, env: Environment): Change[] {
  const member = args.member('objname');
  if (!member) return bindType(kind, binding, args, env);
  const table = requireTable(member.table, env, NO_SUCH.column);
  const column = requireColumn(table, member.name, member.table, NO_SUCH.column);
  if (kind === 'default' && column.default && !column.default.object) {
    throw new Refusal(
      17548,
      member.table,
      `Column ${column.name} has a DEFAULT clause, which only alter table can change.`,
    );
  }
  return bindColumns(kind, binding, table, (other) => other === column, env, binding?.site);
}

/** Existing columns follow their type, unless they have a binding of their own, or the call says `futureonly`. */
function bindType(kind: Kind, binding: Binding | undefined, args: Arguments, env: Environment): Change[] {
  const name = args.name('objname');
  const before = env.catalog.userType(name, env);
  if (!before) throw missing(NO_SUCH.type, 'type', name);
  const object = { ...before, [kind]: binding };
  env.catalog.put(object);
  if (binding?.object) env.catalog.link(object.key, binding.object.key);
  const follows = (column: TableColumn): boolean => {
    const own = column[kind];
    return (
      column.userType === before.key &&
      (!own || (own.object !== undefined && own.object.key === before[kind]?.object?.key))
    );
  };
  const tables = args.optional('futureonly')?.toLowerCase() === 'futureonly' ? [] : env.catalog.dependents(before.key);
  return [
    { kind: 'describe', object },
    ...tables.filter(isTable).flatMap((table) => bindColumns(kind, binding, table, follows, env)),
  ];
}

function bindColumns(
  kind: Kind,
  binding: Binding | undefined,
  start: Table,
  applies: (column: TableColumn) => boolean,
  env: Environment,
  site?: Site,
): TableChange[] {
  let table = start;
  const changes = start.columns.filter(applies).map((before): TableChange => {
    const placed = binding && { ...binding, site: site ?? before.site };
    const column = kind === 'default' ? withDefault(before, placed) : { ...before, rule: placed };
    table = replaceColumn(table, before, column);
    return { kind: kind === 'default' ? 'set-default' : 'set-rule', table, before, column };
  });
  if (changes.length > 0) storeTable(table, env);
  return changes;
}

/** `sp_bindmsg`, and with no `message`, `sp_unbindmsg`. */
export function bindMessage(args: Arguments, env: Environment, message: number | undefined): Change[] {
  const name = args.name('constrname');
  const found = findConstraint(name, env);
  if (!found) throw missing(NO_SUCH.constraint, 'constraint', name);
  const object = replacePart(found.table, found.part, { message });
  storeTable(object, env);
  return [{ kind: 'describe', object }];
}

export function findConstraint(name: ast.ObjectName, env: Environment): { table: Table; part: TablePart } | undefined {
  const schema = env.catalog.schemaOf(name.database ?? env.database);
  const tables = env.catalog.dependents(constraintKey(name.name)).filter(isTable);
  // Two of SQL Server's schemas may each have a constraint of this name.
  const isNamed = ({ owner = 'dbo' }: Table): boolean => owner.toLowerCase() === (name.owner ?? 'dbo').toLowerCase();
  for (const table of [...tables.filter(isNamed), ...tables]) {
    const part =
      env.catalog.schemaOf(table.database) === schema ? findNamed(constraintsOf(table), name.name) : undefined;
    if (part) return { table, part };
  }
  return undefined;
}
