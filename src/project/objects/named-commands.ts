import type * as pg from '../../emit/tree';
import type * as ast from '../../parse/tree';
import { annotate } from '../../transform/comments';
import { transformPartitionFunction } from '../../transform/schema/partition-functions';
import { transformSecurityPolicy } from '../../transform/schema/security-policies';
import { isNamedCommand } from '../outline/effects';
import type { DdlEntry } from '../outline/model';
import type { Reference } from '../outline/references';
import { addTo, attempt } from '../workspace';
import { Draft } from './draft';
import type { Drafts } from './drafts';

interface Command {
  readonly entry: DdlEntry;
  readonly statement: ast.Administration;
  readonly name: ast.ObjectName;
}

const DROP: ast.PolicyChange = { action: 'drop', ifExists: true, predicates: [] };

const actionOf = ({ statement: { policy, ranges } }: Command): string | undefined => (policy ?? ranges)?.action;

/** Makes a draft of each security policy and partition function, from its last `create` and what follows that. */
export function draftNamedCommands(ddl: readonly DdlEntry[], drafts: Drafts): void {
  const byKey = new Map<string, Command[]>();
  for (const entry of ddl) {
    const { statement, env } = entry;
    if (statement.kind !== 'administration' || !statement.subject || !isNamedCommand(statement)) continue;
    const { database = env.database, owner = 'dbo', name } = statement.subject;
    const kind = statement.policy ? 'policy' : 'partition function';
    const key = `${kind} ${env.catalog.schemaOf(database)}.${owner}.${name}`.toLowerCase();
    addTo(byKey, key, { entry, statement, name: statement.subject });
  }
  for (const [key, all] of byKey) {
    const commands = inEffect(all);
    const [first] = commands;
    if (!first) continue;
    const draft = drafts.add(Draft.of(first.entry, 'statement', { key, name: first.name.name }));
    draft.findings.push(...commands.slice(1).map(({ entry }) => entry.diagnostics));
    for (const { statement, entry } of commands) draft.refersTo(referencesOf(statement), entry.env);
    const converted = commands.map((each) => attempt(each.entry.env, each.statement, () => convert(each)));
    if (converted.includes(undefined)) draft.leaveOut();
    else
      draft.add(
        first.statement.policy ? 'policies' : 'catalog',
        converted.flatMap((each) => each ?? []),
      );
  }
}

/** Another file's `alter` may come first by the accident of its name. A policy that ends up dropped is dropped by an upgrade too. */
function inEffect(all: readonly Command[]): Command[] {
  const at = all.findLastIndex((each) => actionOf(each) === 'create');
  const [created, last] = [all[at], all.at(-1)];
  if (last && actionOf(last) === 'drop' && (!created || last.entry.file === created.entry.file))
    return last.statement.policy ? [last] : [];
  if (last && created && actionOf(last) === 'drop')
    created.entry.env.report(
      'drop-ignored',
      created.name,
      `${created.name.name} is kept, although ${last.entry.file.path} drops it.`,
    );
  const isFirst = all.findIndex((each) => actionOf(each) === 'create') === at;
  const changes = (isFirst ? all : all.slice(at)).filter((each) => actionOf(each) === 'alter');
  return created ? [created, ...changes] : changes;
}

function convert({ entry: { env }, statement, name }: Command): pg.ScriptStatement[] {
  const { policy, ranges } = statement;
  if (ranges) return annotate([transformPartitionFunction(name, ranges, statement, env, true)], statement);
  const changes = policy?.action === 'alter' ? [policy] : policy?.action === 'create' ? [DROP, policy] : [DROP];
  return annotate(
    changes.flatMap((change) => transformSecurityPolicy(name, change, env)),
    statement,
  );
}

function referencesOf({ policy }: ast.Administration): Reference[] {
  return (policy?.predicates ?? []).flatMap(({ table, call }): Reference[] => [
    { name: table, how: 'read' },
    ...(call ? [{ name: call.function, how: 'call' } as const] : []),
  ]);
}
