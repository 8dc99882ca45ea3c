import { executesAsOf } from '../../analyze/routines/signatures';
import { systemFunctionOf } from '../../analyze/system-functions';
import * as b from '../../emit/builders';
import type * as pg from '../../emit/tree';
import type * as ast from '../../parse/tree';
import { contains } from '../../parse/walk';
import type { Site } from '../statements/site';
import { reportBrokenChain } from '../system/permissions';

/**
 * A user needs only `execute` on a routine, and nothing on its owner's tables. That does not extend to dynamic SQL,
 * so a routine that has some runs with its caller's rights. With pg_temp last, no temporary object can hide a real one.
 */
export function rightsOf(
  definition: ast.RoutineDefinition,
  site: Site,
  firstSchemas: readonly string[] = [],
): Pick<pg.CreateRoutine, 'definer' | 'searchPath'> {
  const { env, unit } = site;
  if (site.facts.conventions.commitsForReal) return { definer: false, searchPath: [] };
  const searchPath = [...firstSchemas, env.catalog.schemaOf(definition.name.database ?? env.database), 'pg_temp'];
  const executesAs = executesAsOf(definition, env.options.dialect);
  // A chain of ownership covers all but dynamic SQL, whoever the user is.
  const needsRights = site.summary.does('executes text') || site.summary.does('executes name');
  if (executesAs !== undefined && executesAs !== 'caller' && !isOwner(executesAs) && needsRights) {
    const message = `Its dynamic SQL runs with its owner's rights, not with those of ${executesAs}.`;
    env.report('named-user-rights', definition.name, message);
  }
  const definer = site.hasOwnersRights();
  if (definer) reportBrokenChain(definition, env);
  if (definer || executesAs !== undefined) return { definer, searchPath };

  const { reads, writes } = env.facts.queries;
  // A caller who may run the dynamic SQL can read its tables.
  const others = [...reads].filter((table) => !site.scope.readInText.has(table));
  const usesTables = [...others, ...writes.keys()].some(({ kind }) => kind === 'table' || kind === 'view');
  if (usesTables || site.scope.calls.size > 0) {
    env.report('callers-rights', definition.name, "It has dynamic SQL, so all of it runs with its caller's rights.");
  } else if ([...unit.vertex.callers].some((caller) => caller.link !== 'script')) {
    const message = "Called from another routine, its dynamic SQL has that routine's rights.";
    env.report('callers-rights', definition.name, message);
  }
  return { definer: false, searchPath };
}

const isOwner = (user: string): boolean => ['owner', 'self', 'dbo'].includes(user.toLowerCase());

/** Under `with execute as`, the routine and all that it calls or fires see that user.  */
export function actAsUser(definition: ast.RoutineDefinition, site: Site): void {
  const user = actedUser(definition, site);
  if (user === undefined || !site.hasOwnersRights()) return;
  const before = site.declare('outer_user', b.type('text'));
  site.scope.prologue.unshift(b.assign(before, b.shim('act_as', isOwner(user) ? undefined : b.string(user))));
  site.scope.epilogue.push(b.perform(b.shim('stop_acting', b.variable(before))));
}

/** Undefined too where nothing that the routine does can ask who the user is. */
export function actedUser(
  definition: ast.RoutineDefinition,
  { env, unit }: Pick<Site, 'env' | 'unit'>,
): string | undefined {
  const user = executesAsOf(definition, env.options.dialect);
  if (user === undefined || user === 'caller') return undefined;
  const asks = (node: ast.AnyNode): boolean => node.kind === 'call' && systemFunctionOf(node, env) !== undefined;
  return unit.effects.has('touches data') || contains(definition, asks) ? user : undefined;
}

/** PostgreSQL lets everyone execute a new routine. */
export function revokeFromPublic(kind: 'PROCEDURE' | 'FUNCTION', name: pg.Name): pg.ScriptStatement {
  return { kind: 'revoke', privileges: [{ name: 'EXECUTE' }], on: { kind, name }, roles: ['public'] };
}
