import { NotConverted } from '../../diagnostics';
import type * as ast from '../../parse/tree';
import { contains } from '../../parse/walk';
import { targetName } from '../names';
import { type CommonTable, findNamed, type Scope } from '../scope';
import type { ResultColumn } from '../symbols';
import { analyzeBody, analyzeQuery } from './query';
import { labelledColumns } from './tables';

/** The scope in which the names of a `with` clause are known. */
export function analyzeWith(nodes: readonly ast.CommonTable[], outer: Scope): Scope {
  let scope = outer;
  for (const node of nodes) {
    const common = analyzeCommonTable(node, scope);
    outer.env.facts.queries.commonTables.set(node, common);
    scope = { env: outer.env, parent: scope, tables: [], common };
  }
  return scope;
}

export function findCommonTable(name: ast.ObjectName, scope: Scope): CommonTable | undefined {
  if (name.owner !== undefined || name.database !== undefined) return undefined;
  const visible: CommonTable[] = [];
  for (let level: Scope | undefined = scope; level; level = level.parent) if (level.common) visible.push(level.common);
  return findNamed(visible, (common) => common.node.name, name.name, scope.env);
}

function analyzeCommonTable(node: ast.CommonTable, scope: Scope): CommonTable {
  const { env } = scope;
  // `dbo.t` loses its schema in PostgreSQL, and would then mean a common table called `t`.
  const shadows = env.catalog.find({ name: node.name }, env) !== undefined;
  const target = targetName(shadows ? `${node.name}_cte` : node.name);
  const describe = (columns: readonly ResultColumn[], open: boolean, recursive: boolean): CommonTable => ({
    node,
    target,
    columns: labelledColumns({ columns, open }, node.columns, node, env),
    open,
    recursive,
  });
  const recurs = (root: ast.AnyNode): boolean =>
    contains(
      root,
      (each) => each.kind === 'table' && !each.name.owner && each.name.name.toLowerCase() === node.name.toLowerCase(),
    );
  if (!recurs(node.query)) {
    const { columns, open } = analyzeQuery(node.query, scope);
    return describe(columns, open, false);
  }

  const { body } = node.query;
  const anchors = body.kind === 'set-operation' ? [body.first, ...body.rest.slice(0, -1).map((arm) => arm.body)] : [];
  if (body.kind !== 'set-operation' || anchors.some(recurs)) {
    throw new NotConverted('unsupported-syntax', node, 'Only the last select of a common table can be recursive.');
  }
  env.reportOnce('recursion-limit', node, 'A recursive query has no limit of 100 levels.');
  const anchor = analyzeBody(body.rest.length > 1 ? { ...body, rest: body.rest.slice(0, -1) } : body.first, scope);
  // Later levels bring values that the first does not show.
  const columns = anchor.columns.map(({ label, type }) => ({
    label,
    type: { ...type, trimmed: false },
    nullable: true,
  }));
  const common = describe(columns, anchor.open, true);
  analyzeQuery(node.query, { env, parent: scope, tables: [], common });
  return common;
}
