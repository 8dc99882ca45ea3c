import { describeName } from '../../analyze/names';
import { applyDefinition } from '../../analyze/schema';
import type * as pg from '../../emit/tree';
import type * as ast from '../../parse/tree';
import { commentOn } from '../../transform/schema/descriptions';
import { granteePreamble, transformPermission } from '../../transform/system';
import type { DdlEntry } from '../outline/model';
import { attempt, type Workspace } from '../workspace';
import type { Draft } from './draft';
import type { Drafts } from './drafts';
import { isMissing } from './missing';

/** Descriptions and grants to `public` go with their object. Other grants are returned, for the script of roles. */
export function convertAttachments(
  ddl: readonly DdlEntry[],
  drafts: Drafts,
  workspace: Workspace,
): pg.ScriptStatement[] {
  const roles: pg.ScriptStatement[] = [];
  for (const [position, entry] of ddl.entries()) {
    const { statement, effect, env } = entry;
    if (effect.kind !== 'attach') continue;
    const draft = drafts.find(effect.name, env);
    if (!draft?.installs) {
      const message = `This statement names ${describeName(effect.name)}.`;
      if (draft || isMissing(effect.name, env))
        workspace.report('setting-for-missing-object', env.source, statement, message);
      if (!draft) reportProbableRename(entry, ddl[position - 1]);
      continue;
    }
    draft.include(entry);
    const [phase = 'tables'] = draft.steps.keys();
    if (statement.kind === 'permission') {
      draft.add(
        phase,
        grantsOf(statement, entry, (grantee) => grantee === 'public'),
      );
      roles.push(...grantsOf(statement, entry, (grantee) => grantee !== 'public'));
    } else {
      const changes = attempt(env, statement, () => applyDefinition(statement, env, 'always')) ?? [];
      for (const change of changes) {
        if (change.kind !== 'comment') continue;
        const { part } = change;
        const comments = commentOn(change, env);
        if (!part || part.kind === 'COLUMN') draft.add(phase, comments);
        else addBesidePart(draft, part.name, comments);
      }
    }
  }
  const calls = new Map(roles.filter(({ kind }) => kind === 'call').map((call) => [JSON.stringify(call), call]));
  return [...calls.values(), ...roles.filter(({ kind }) => kind !== 'call')];
}

/** Adds the comment to the step that creates its index or constraint, if any does. */
function addBesidePart(draft: Draft, name: string, comments: readonly pg.ScriptStatement[]): void {
  const made = [...draft.steps].find(([, statements]) => statements.some((each) => partsMadeBy(each).includes(name)));
  if (made) draft.add(made[0], comments);
}

export function partsMadeBy(statement: pg.ScriptStatement): (string | undefined)[] {
  switch (statement.kind) {
    case 'createIndex':
      return [statement.name];
    case 'createTable':
      return [...statement.constraints, ...statement.columns.flatMap(({ checks = [] }) => checks)].map(
        ({ name }) => name,
      );
    case 'alterTable':
      return statement.actions.map((action) => (action.kind === 'addConstraint' ? action.constraint.name : undefined));
    default:
      return [];
  }
}

/** A dump has the stored text of a renamed routine, with its old name, and then grants under the new one. */
function reportProbableRename({ effect, statement, file }: DdlEntry, previous: DdlEntry | undefined): void {
  const isRoutine = previous?.file === file && previous.statement.kind === 'create-procedure';
  if (!isRoutine || !effect.name || statement.kind !== 'permission') return;
  if (!statement.privileges.some(({ name }) => name.startsWith('exec'))) return;
  const message = `The ${statement.action} after it names ${effect.name.name}, which the input does not define.`;
  previous.env.report('probably-renamed', previous.effect.name ?? previous.statement, message);
}

function grantsOf(
  statement: ast.Permission,
  { env }: DdlEntry,
  to: (grantee: string) => boolean,
): pg.ScriptStatement[] {
  const part = { ...statement, grantees: statement.grantees.filter(to) };
  if (part.grantees.length === 0) return [];
  return attempt(env, statement, () => [...granteePreamble(part), ...transformPermission(part, env)]) ?? [];
}
