import { NotConverted } from '../../diagnostics';
import type { SqlType } from '../../dialect/types';
import type * as ast from '../../parse/tree';
import { analyzeExpression, resolveType } from '../expressions';
import type { Scope, Table } from '../scope';
import { aliasFor, columnsFor, findRelation } from './tables';

export function isOpenXml({ call }: ast.FunctionTable): boolean {
  return call.name === 'openxml' && call.function.owner === undefined;
}

/** `openxml(@handle, '/rows', flags) with (…)`, whose `with` lists the columns or names a table that has them. */
export function openXmlTable(node: ast.FunctionTable, beside: readonly Table[], scope: Scope): Table {
  const { env } = scope;
  const { call, schema, shapedLike } = node;
  if (call.args.length < 2 || call.args.length > 3)
    throw new NotConverted('invalid-argument', call, 'openxml takes 2 to 3 arguments');
  for (const value of call.args) analyzeExpression(value, scope);
  const model = shapedLike && findRelation(shapedLike, env);
  if (model?.missing)
    throw new NotConverted('unknown-shape', node, `openxml needs to know the columns of ${model.name}.`);
  const shape: readonly { name: string; type: SqlType; path?: string }[] | undefined =
    schema?.map(({ name, type, path }) => ({ name: name.name, type: resolveType(type, env, 'variable'), path })) ??
    model?.columns.filter(({ identity }) => !identity);
  if (!shape)
    throw new NotConverted('xml-feature', node, 'openxml with no `with` clause, the edge table, is not converted.');
  const columns = columnsFor(
    shape.map(({ name, type }) => ({ label: name, type: { ...type, collated: false }, nullable: true })),
  );
  env.facts.queries.xmlPatterns.set(
    node,
    shape.map(({ path }) => path),
  );
  return { ...aliasFor(node.alias ?? 'openxml', beside, scope), columns, open: false, node };
}
