import type * as pg from '../../emit/tree';
import type * as ast from '../../parse/tree';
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
  const executesAs = definition.options.find((option) => option.name === 'execute as')?.value;
  if (executesAs !== undefined && !['caller', 'owner', 'self', 'dbo'].includes(executesAs.toLowerCase())) {
    const message = `It runs with its owner's rights, not with those of ${executesAs}.`;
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

/** PostgreSQL lets everyone execute a new routine. */
export function revokeFromPublic(kind: 'PROCEDURE' | 'FUNCTION', name: pg.Name): pg.ScriptStatement {
  return { kind: 'revoke', privileges: [{ name: 'EXECUTE' }], on: { kind, name }, roles: ['public'] };
}
