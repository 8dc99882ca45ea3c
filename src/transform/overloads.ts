// See sql-shims/install/overloads.sql.

import type { Environment } from '../analyze/environment';
import { isRoutine, type SchemaObject } from '../analyze/objects';
import { signatureOf, silently } from '../analyze/routines/signatures';
import type { TargetName } from '../analyze/symbols';
import * as b from '../emit/builders';
import type * as pg from '../emit/tree';
import { keepsOffsets } from '../options';
import type * as ast from '../parse/tree';

export function takesOffset(definition: ast.RoutineDefinition, env: Environment): boolean {
  if (definition.kind === 'create-trigger' || !keepsOffsets(env.options)) return false;
  return signatureOf(definition, silently(env)).parameters.some(({ type }) => type.base === 'datetimeoffset');
}

/** For statements that name a routine without its parameters. They may rename it to `after`. */
export function withoutOverloads(
  object: SchemaObject | undefined,
  statements: pg.ScriptStatement[],
  after?: TargetName,
): pg.ScriptStatement[] {
  if (!isRoutine(object) || !object.hasOverloads) return statements;
  const call = (
    shim: 'drop_overloads' | 'add_overloads',
    { schema = 'public', name }: TargetName,
  ): pg.ScriptStatement => b.callShim(shim, ...b.strings(schema, name));
  return [call('drop_overloads', object.target), ...statements, call('add_overloads', after ?? object.target)];
}
