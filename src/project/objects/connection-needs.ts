import { describeName } from '../../analyze/names';
import { isRoutineDefinition, type Program } from '../../analyze/routines';
import { procedureLink } from '../../analyze/routines/effects';
import { Summary } from '../../analyze/routines/summary';
import type * as pg from '../../emit/tree';
import { type Node, nodesIn } from '../../emit/walk';
import type { Use } from '../model';
import type { Reference } from '../outline/references';
import { addTo } from '../workspace';
import type { Draft } from './draft';
import type { Drafts } from './drafts';

/** What an object does that not every connection allows, as the rest of a sentence: "uses @@spid". */
interface Needs {
  /** It counts on the connection staying the client's from one transaction to the next. */
  state?: string;
  /** A standby refuses it, and so does a read-only transaction. */
  writable?: string;
}

/**
 * Notes the objects that a pooler or a standby affects. What PostgreSQL refuses depends on the SQL that it is given,
 * so this reads the converted objects, and then follows their uses.
 */
export function reportConnectionNeeds(
  uses: ReadonlyMap<Draft, readonly Use[]>,
  drafts: Drafts,
  program: Program,
): void {
  const users = new Map<Draft, Draft[]>();
  const needs = new Map<Draft, Needs>();
  const byLink = new Map<string, Draft[]>();
  for (const draft of uses.keys()) addTo(byLink, procedureLink(draft.identity.name), draft);
  for (const [draft, used] of uses) {
    if (!draft.installs) continue;
    const { definition, env } = draft;
    const summary = isRoutineDefinition(definition)
      ? new Summary(program.foresee(definition, env), program)
      : undefined;
    needs.set(draft, needsOf(draft, summary));
    const named = summary ? namedInText(summary).flatMap((link) => byLink.get(link) ?? []) : [];
    // A table's default runs only for an insert, and no use leads to a trigger.
    for (const other of [...used.flatMap(({ key }) => drafts.get(key) ?? []), ...named])
      if (other.kind !== 'table') addTo(users, other, draft);
  }
  const spread = (reasonOf: (draft: Draft) => string | undefined): Map<Draft, string> => {
    const reasons = new Map<Draft, { readonly origin: Draft; readonly reason: string }>();
    for (const origin of needs.keys()) {
      const reason = reasonOf(origin);
      if (reason) reasons.set(origin, { origin, reason });
    }
    for (const [draft, cause] of reasons)
      for (const user of users.get(draft) ?? []) if (!reasons.has(user)) reasons.set(user, cause);
    const describe = (draft: Draft, origin: Draft): string =>
      draft === origin ? 'It' : `It runs ${origin.identity.name}, which`;
    return new Map([...reasons].map(([draft, { origin, reason }]) => [draft, `${describe(draft, origin)} ${reason}.`]));
  };

  for (const [draft, message] of spread((each) => needs.get(each)?.state)) report('connection-state', draft, message);
  // What writes a table could not run on the source's read-only copy either.
  const writers = spread((each) => (isWriter(each) ? 'writes' : undefined));
  for (const [draft, message] of spread((each) => needs.get(each)?.writable))
    if (!writers.has(draft) && draft.kind !== 'table') report('read-only-transaction', draft, message);
}

/** The links of what dynamic SQL and `exec @name` may run. */
function namedInText(summary: Summary): string[] {
  const { mentions, callers } = summary.unit.vertex;
  if (summary.has('executes name')) return [...mentions, ...[...callers].flatMap(({ passes }) => [...passes])];
  return summary.has('executes text') ? [...mentions] : [];
}

function report(code: 'connection-state' | 'read-only-transaction', draft: Draft, message: string): void {
  const { definition, env, span } = draft;
  env.report(code, isRoutineDefinition(definition) ? definition.name : span, message);
}

const changes = ({ how }: Reference): boolean => how !== 'read' && how !== 'call';
const isInTempdb = ({ name }: Reference): boolean => name.database?.toLowerCase() === 'tempdb';

function isWriter({ kind, references }: Draft): boolean {
  return kind === 'trigger' || references.some(({ reference }) => changes(reference) && !isInTempdb(reference));
}

function needsOf({ references, steps }: Draft, summary: Summary | undefined): Needs {
  const needs: Needs = {};
  for (const node of nodesIn([...steps.values()].flat())) {
    needs.state ??= stateOf(node);
    needs.writable ??= refusalOf(node);
  }
  const scratch = references.find(({ reference }) => changes(reference) && isInTempdb(reference));
  if (scratch) needs.writable ??= `writes ${describeName(scratch.reference.name)}`;
  if (summary) needs.state ??= leftByClient(summary);
  return needs;
}

const STATE_OF_SHIM = new Map([
  ['context_info', 'reads context_info'],
  ['set_context_info', 'sets context_info'],
  ['session_context', 'reads session_context'],
  ['sp_set_session_context', 'sets session_context'],
  ['set_role', 'turns a role on or off'],
  ['spid', 'uses @@spid'],
]);

/** The place of `@LockOwner` among each shim's arguments. */
const LOCK_OWNER = new Map([
  ['sp_getapplock', 3],
  ['sp_releaseapplock', 2],
]);

const shimOf = (node: Node): pg.Call | undefined =>
  node.kind === 'call' && node.name.schema === 'tsql' ? node : undefined;

function stateOf(node: Node): string | undefined {
  if (node.kind === 'commit') return 'really commits';
  const shim = shimOf(node);
  if (!shim) return undefined;
  const place = LOCK_OWNER.get(shim.name.name);
  if (place === undefined) return STATE_OF_SHIM.get(shim.name.name);
  const owner = shim.args[place] ?? { kind: 'null' };
  const isTransaction = owner.kind === 'null' || (owner.kind === 'string' && !/^session$/i.test(owner.value));
  return isTransaction ? undefined : 'uses an application lock that the session may own';
}

function refusalOf(node: Node): string | undefined {
  if (node.kind === 'lock') return `locks the table ${node.table.name}`;
  if (node.kind === 'select' && node.locking?.length) return 'locks the rows that it reads';
  if (node.kind === 'call' && node.name.name === 'nextval') return 'draws from a sequence';
  const shim = shimOf(node);
  if (shim?.name.name === 'sequence_range') return 'draws from a sequence';
  const [table] = shim?.name.name === 'needs_temporary' ? shim.args : [];
  if (table?.kind !== 'string') return undefined;
  return `keeps ${table.value.replace(/^[^#]*(#(?=@))?/, '')} in a temporary table`;
}

/** What the routine reads that nothing in the input provides, so that the client's earlier statements must. */
function leftByClient(summary: Summary): string | undefined {
  for (const effect of summary.unit.effects.all) {
    if (!effect.startsWith('borrows ')) continue;
    const borrowed = effect.slice('borrows '.length);
    const maker = borrowed.startsWith('#')
      ? (`creates #${borrowed.slice(1)}` as const)
      : (`declares cursor ${borrowed.slice('cursor '.length)}` as const);
    if (!summary.does(maker) && !summary.isCalledBeside(maker)) return `uses its client's ${borrowed}`;
  }
  const readsIdentity = summary.has('reads @@identity') && !summary.has('reads @@scope_identity');
  const inserts = summary.unit.vertex.isTrigger || summary.does('inserts') || summary.isCalledBeside('inserts');
  return readsIdentity && !inserts ? 'reads the @@identity of an earlier call' : undefined;
}
