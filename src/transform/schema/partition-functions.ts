import { analyzeExpression } from '../../analyze/expressions';
import { rangeType } from '../../analyze/expressions/partitions';
import { rootScope } from '../../analyze/scope';
import { familyOf } from '../../dialect/types';
import * as b from '../../emit/builders';
import type * as pg from '../../emit/tree';
import type * as ast from '../../parse/tree';
import type { Context } from '../context';
import { transformAssigned, variableType } from '../expressions';
import { collated } from '../expressions/comparisons';
import { databaseArgument } from '../names';

/** Tables are not partitioned, so a partition function is only its list of boundaries. `isRepeated` keeps one that exists. */
export function transformPartitionFunction(
  { name }: ast.ObjectName,
  change: ast.RangesChange,
  statement: ast.Administration,
  ctx: Context,
  isRepeated = false,
): pg.ScriptStatement {
  const named = [databaseArgument(ctx), b.string(name)] as const;
  if (change.action === 'drop') return b.callShim('drop_partition_function', ...named);
  const type = rangeType(name, statement, ctx, change.action === 'create' ? change.type : undefined);
  const stored = variableType(type, ctx);
  const elements = (change.action === 'create' ? change.values : [change.value]).map((value) => {
    analyzeExpression(value, rootScope(ctx));
    return transformAssigned(value, { type, nullable: true }, 'variable', ctx);
  });
  const list = b.cast(elements.length > 0 ? { kind: 'array', elements } : b.string('{}'), { ...stored, array: true });
  const values = ctx.options.ignoreCase && familyOf(type) === 'string' ? collated(list, ctx) : list;
  if (change.action !== 'create') return b.callShim('change_boundaries', ...named, b.string(change.action), values);
  const definition = `create partition function [${name.replaceAll(']', ']]')}] (${ctx.source.slice(change.type)}) as range for values ()`;
  const isRight = change.isRight ? b.TRUE : b.FALSE;
  return b.callShim(
    'create_partition_function',
    ...named,
    isRight,
    values,
    b.string(definition),
    isRepeated ? b.TRUE : undefined,
  );
}
