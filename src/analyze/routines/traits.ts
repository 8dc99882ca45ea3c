import type * as ast from '../../parse/tree';
import { walk } from '../../parse/walk';

/** Something that code does, which its callers or callees must allow for. */
export type Trait =
  | 'begins'
  | 'saves'
  | 'commits'
  /** Any `rollback` but one to a savepoint of its own. */
  | 'rolls back'
  /** One that ends the transaction whatever its name. */
  | 'rolls back all'
  | `rolls back to ${string}`
  | `saves ${string}`
  | 'rolls back trigger'
  | 'raises'
  | 'tries'
  | 'throws'
  /** A `raiserror` with no `rollback` beside it. */
  | 'raises alone'
  | 'sends rows'
  | 'reads tables'
  | 'writes'
  | 'inserts'
  | 'writes text'
  /** `sp_procxmode` says that it runs only in chained mode. */
  | 'is chained'
  | 'fetches'
  | `${'declares' | 'uses' | 'changes' | 'sizes'} cursor ${string}`
  | 'executes text'
  | 'executes name'
  | 'creates #'
  | `creates #${string}`
  | `mentions #${string}`
  /** It uses a `#table` or cursor that it does not make, so one of its caller's. */
  | `borrows ${string}`
  | 'sets'
  | `sets ${string}`
  /** To its default, which matters only if other code sets it. */
  | `resets ${string}`
  | `reads @@${string}`;

/** What a piece of source does by itself. Names are bare and in lower case, so namesakes share their traits. */
export interface Conduct {
  readonly traits: ReadonlySet<Trait>;
  /** The procedures that it calls, and for each table that it changes, the event. */
  readonly links: ReadonlySet<string>;
}

export const procedureLink = (name: string): string => `procedure ${name.toLowerCase()}`;
export const eventLink = (event: ast.TriggerEvent, table: string): string => `${event} ${table.toLowerCase()}`;

/** `options` are the `set` options that change behaviour. */
export function conductOf(
  source: ast.AnyNode | readonly ast.AnyNode[],
  options: Readonly<Record<string, string>>,
): Conduct {
  const traits = new Set<Trait>();
  const links = new Set<string>();
  const rolledBack: (string | undefined)[] = [];
  let besideRollback: Set<ast.Statement> | undefined;
  const changes = (event: ast.TriggerEvent, table: string): void => {
    traits.add('writes');
    if (event === 'insert') traits.add('inserts');
    links.add(eventLink(event, table));
  };
  const cursor = (verb: 'declares' | 'uses' | 'changes' | 'sizes', name: string): void => {
    traits.add(`${verb} cursor ${name.toLowerCase()}`);
    if (verb !== 'declares') traits.add(`uses cursor ${name.toLowerCase()}`);
  };
  const creates = ({ name }: ast.ObjectName): void => {
    traits.add('writes');
    if (name.startsWith('#')) traits.add('creates #').add(`creates #${name.slice(1).toLowerCase()}`);
  };

  walk(source, (node) => {
    switch (node.kind) {
      case 'create-procedure':
      case 'create-function':
      case 'create-trigger':
      case 'create-view':
        return false;
      case 'global':
        return void traits.add(`reads @@${node.name}`);
      case 'object-name':
        return void (node.name.startsWith('#') && traits.add(`mentions #${node.name.slice(1).toLowerCase()}`));
      case 'table':
        return void traits.add('reads tables');
      case 'create-table':
        return creates(node.name);
      case 'into':
        return node.existing ? changes('insert', node.table.name) : creates(node.table);
      case 'insert':
        return changes('insert', node.target.name.name);
      case 'update':
      case 'delete':
        if (node.currentOf) cursor('changes', node.currentOf.name);
        return changes(node.kind, changedTable(node).name);
      case 'merge':
        for (const event of ['insert', 'update', 'delete'] as const) changes(event, node.target.name.name);
        return;
      case 'writetext':
        return void traits.add('writes').add('writes text');
      case 'truncate':
      case 'alter-table':
      case 'create-index':
      case 'drop':
      case 'drop-index':
        return void traits.add('writes');
      case 'select-statement':
        return void (sendsRows(node.query) && traits.add('sends rows'));
      case 'readtext':
        return void traits.add('sends rows');
      case 'declare-cursor':
        return cursor('declares', node.cursor.name);
      case 'open':
      case 'close':
      case 'deallocate':
        return cursor('uses', node.cursor.name);
      case 'fetch':
        cursor('uses', node.cursor.name);
        if (node.into.length === 0) traits.add('sends rows');
        return void traits.add('fetches');
      case 'raiserror':
        if (!besideRollback?.has(node)) traits.add('raises alone');
        return void traits.add('raises');
      case 'block':
        if (node.body.some(isFullRollback))
          for (const statement of node.body) (besideRollback ??= new Set()).add(statement);
        return;
      case 'try-catch':
        return void traits.add('tries');
      case 'throw':
        return void traits.add('throws').add('raises').add('raises alone');
      case 'declare-table':
        return void traits.add('creates #');
      case 'call':
        if (node.name === 'scope_identity') traits.add('reads @@identity').add('reads @@scope_identity');
        if (node.name === 'error_line' || node.name === 'cursor_status') traits.add(`reads @@${node.name}`);
        if (node.name === 'xact_state') traits.add('reads @@trancount');
        return;
      case 'rollback-trigger':
        traits.add('rolls back trigger');
        return false;
      case 'execute':
        if (node.procedure.kind === 'variable') traits.add('executes name');
        else if (isExecuteSql(node)) traits.add('executes text');
        else links.add(procedureLink(node.procedure.name));
        return;
      case 'execute-string':
        return void traits.add('executes text');
      case 'set-option':
        if (node.name === 'cursor_rows') cursor('sizes', node.subject ?? '');
        if (!Object.hasOwn(options, node.name)) return;
        if (node.value === options[node.name]) return void traits.add(`resets ${node.name}`);
        return void traits.add('sets').add(`sets ${node.name}`);
      case 'transaction':
        if (node.action === 'begin') traits.add('begins');
        if (node.action === 'commit') traits.add('commits');
        if (node.action === 'save') traits.add('saves').add(`saves ${literalName(node) ?? ''}`);
        if (node.action === 'rollback') rolledBack.push(literalName(node));
        return;
      default:
        return;
    }
  });

  for (const name of rolledBack) {
    if (name === undefined) traits.add('rolls back').add('rolls back all');
    else if (!traits.has(`saves ${name}`)) traits.add('rolls back').add(`rolls back to ${name}`);
  }
  for (const trait of traits) {
    const maker = trait.startsWith('mentions ') ? 'creates' : trait.startsWith('uses ') ? 'declares' : undefined;
    const thing = maker && trait.slice(trait.indexOf(' ') + 1);
    if (thing && !traits.has(`${maker} ${thing}` as Trait)) traits.add(`borrows ${thing}`);
  }
  return { traits, links };
}

const isFullRollback = (statement: ast.Statement): boolean =>
  statement.kind === 'transaction' && statement.action === 'rollback' && statement.name === undefined;

export const isExecuteSql = ({ procedure }: ast.Execute): boolean => procedure.name.toLowerCase() === 'sp_executesql';

export function literalName(statement: ast.Transaction): string | undefined {
  return typeof statement.name === 'string' ? statement.name : undefined;
}

export function sendsRows(query: ast.Query): boolean {
  let body: ast.QueryBody = query;
  while (body.kind !== 'select') body = body.kind === 'query' ? body.body : body.first;
  return !body.into && !body.items.some((item) => item.kind === 'variable-assignment');
}

/** In `update a set … from accounts a`, the table is `accounts`. */
function changedTable({ target, from }: ast.Update | ast.Delete): ast.ObjectName {
  let table = target.name;
  walk(from, (node) => {
    if (node.kind === 'table' && node.alias?.toLowerCase() === target.name.name.toLowerCase()) table = node.name;
    return node.kind === 'join';
  });
  return table;
}
