import { NotConverted } from '../../diagnostics';
import type * as ast from '../../parse/tree';
import type { Environment } from '../environment';
import { findNamed, targetName } from '../names';
import {
  inlinePart,
  isRoutine,
  isTable,
  type Named,
  type RoutineObject,
  type RoutinePart,
  type SchemaObject,
  type Table,
  type TableColumn,
  type TablePart,
} from '../objects';
import type { Arguments } from './arguments';
import { findConstraint, refreshBindings } from './bindings';
import { type Change, missing, Refusal } from './changes';
import { columnTarget, hasColumnNamed, replaceColumn } from './columns';
import { replacePart } from './constraints';
import { indexTarget } from './indexes';
import { constraintKey, lookUpTable, storeTable } from './tables';
import { reviveViews } from './views';

const NOTHING_TO_RENAME = 17783;
const NAME_TAKEN = 17780;

/** `sp_rename` of a column, an index, an object, a constraint or a type, tried in that order. */
export function rename(args: Arguments, env: Environment): Change[] {
  const to = args.required('newname');
  const member = args.member('objname');
  const table = member && lookUpTable(member.table, env);
  if (member && table) {
    const wantsIndex = args.optional('objtype')?.toLowerCase() === 'index';
    const column = wantsIndex ? undefined : findNamed(table.columns, member.name);
    if (column) return renameColumn(table, column, to, env, member.table);
    const index = findNamed(table.indexes, member.name);
    if (index) return renamePart(table, index, to, env);
    throw new Refusal(
      NOTHING_TO_RENAME,
      member.table,
      `${table.name} has no column or index named ${member.name}.`,
      member.table,
    );
  }
  if (member && env.catalog.find(member.table, env)?.kind === 'view') {
    throw new NotConverted('unsupported-definition', member.table, "Give the view's column its new name in the view.");
  }
  const name = args.name('objname');
  const object = env.catalog.resolve(name, env) ?? env.catalog.userType(name, env);
  if (object)
    return renameObject(object, { ...name, name: to, database: object.database, owner: object.owner ?? 'dbo' }, env);
  const constraint = findConstraint(name, env);
  if (constraint) return renamePart(constraint.table, constraint.part, to, env);
  const renamed = renameDefault(name, to, env);
  if (renamed) return renamed;
  throw missing(
    NOTHING_TO_RENAME,
    'object',
    member?.table.name.toLowerCase() === 'dbo' ? name : (member?.table ?? name),
  );
}

type Transfer = ast.Administration & { readonly subject: ast.ObjectName; readonly toSchema: string };

export function isTransfer(statement: ast.Administration): statement is Transfer {
  return statement.toSchema !== undefined;
}

/** `alter schema s transfer t`. A trigger is always in its table's schema. */
export function transfer({ subject, toSchema }: Transfer, env: Environment): Change[] {
  const object = env.catalog.named(subject, env) ?? env.catalog.userType(subject, env);
  if (!object) throw missing(15151, 'object', subject);
  const triggers = env.catalog.dependents(object.key).filter((each) => isRoutine(each) && each.table === object.key);
  return [object, ...triggers].flatMap((each) =>
    renameObject(each, { ...subject, name: each.name, owner: toSchema }, env),
  );
}

function renameDefault(name: ast.ObjectName, constraint: string, env: Environment): Change[] | undefined {
  for (const from of env.catalog.dependents(constraintKey(name.name)).filter(isTable)) {
    const before = from.columns.find((column) => column.default?.constraint?.toLowerCase() === name.name.toLowerCase());
    if (!before?.default) continue;
    const object = replaceColumn(from, before, { ...before, default: { ...before.default, constraint } });
    storeTable(object, env);
    return [{ kind: 'describe', object }];
  }
  return undefined;
}

function renameColumn(from: Table, before: TableColumn, name: string, env: Environment, at: ast.ObjectName): Change[] {
  const others = { ...from, columns: from.columns.filter((column) => column !== before) };
  if (hasColumnNamed(others, name, env))
    throw new Refusal(NAME_TAKEN, at, `${from.name} already has a column named ${name}.`);
  const formerNames = [...(before.formerNames ?? []), before.name];
  const column = { ...before, name, target: columnTarget(name, others, env, at), formerNames, renamedAt: { env, at } };
  const table = replaceColumn(from, before, column);
  storeTable(table, env);
  return [{ kind: 'rename-column', table, before, column }, ...reviveViews(table, env)];
}

function renamePart(from: Table, before: TablePart, name: string, env: Environment): Change[] {
  const index = from.indexes.find((each) => each === before);
  const target = index ? indexTarget(name, from, env) : targetName(name);
  const table = replacePart(from, before, { name, target, anonymous: false });
  storeTable(table, env);
  return [
    index
      ? { kind: 'rename-index', table, before: index, target }
      : { kind: 'rename-constraint', table, before, target },
  ];
}

function renameObject(before: SchemaObject, name: ast.ObjectName, env: Environment): Change[] {
  const namespace = before.kind === 'type' ? 'type' : 'object';
  const other = env.catalog.existing(name, env, namespace);
  if (other && other.key !== before.key) {
    if (other.doubt !== 'dropped')
      throw new Refusal(NAME_TAKEN, name, `There is already an object named '${name.name}' in the database.`);
    env.catalog.remove(other);
  }
  const named = env.catalog.name(name, env, namespace, before.key);
  const object = isRoutine(before)
    ? { ...before, ...named, ...renameParts(before, named, env) }
    : { ...before, ...named };
  env.catalog.put(object);
  env.catalog.survey.followRename(before, object);
  if (isTable(object) && object.target.schema !== before.target.schema) moveParts(object, name, env);
  const bound = object.kind === 'default' || object.kind === 'rule' ? refreshBindings(object, env) : [];
  return [{ kind: 'rename', before, object }, ...bound];
}

/** A table takes its indexes to its new schema. */
function moveParts(table: Table, at: ast.ObjectName, env: Environment): void {
  for (const { name, target } of table.indexes) {
    if (env.catalog.reserve(table.target.schema, target, `${table.key}\0index ${name}`) === target) continue;
    const message = `Schema ${at.owner} already has the name of index ${name}. Rename the index before the transfer.`;
    throw new NotConverted('unsupported-definition', at, message);
  }
}

function renameParts(
  { kind, parts, target, inlineForm }: RoutineObject,
  to: Named,
  env: Environment,
): Pick<RoutineObject, 'parts' | 'inlineForm'> {
  const renamed = parts.map((part): RoutinePart => {
    if (part.kind === 'TRIGGER') return part;
    if (part.name.name === target.name) return { ...part, name: to.target };
    return kind === 'function' ? { ...part, name: env.catalog.inlineFormOf(to.target) } : part;
  });
  return { parts: renamed, inlineForm: inlineForm && inlinePart(kind, renamed) };
}
