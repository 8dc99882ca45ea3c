import { NotConverted } from '../../diagnostics';
import type * as ast from '../../parse/tree';
import { walk } from '../../parse/walk';
import type { Environment } from '../environment';
import { isAggregate } from '../expressions';
import type { Grouping } from '../query-facts';
import type { Scope, Table } from '../scope';
import { dependsOn } from '../server-rules';
import { bindingOf, bindingsIn, sameExpression } from './references';

/**
 * Sorts what a select list, `having` and `order by` use into group keys, aggregates and the columns that are neither.
 * Undefined where the query does not group.
 */
export function analyzeGrouping(
  select: ast.Select,
  uses: readonly ast.Expression[],
  scope: Scope,
): Grouping | undefined {
  const { env, tables } = scope;
  const keys = select.groupBy;
  if (keys.length === 0 && uses.every(({ kind }) => kind === 'column' || kind === 'variable')) return undefined;
  const keyUses = new Map<ast.Expression, ast.Expression>();
  const aggregates: ast.Call[] = [];
  const overall: ast.Call[] = [];
  const extended = new Set<Table>();
  const unreached = new Set<ast.AnyNode>();
  let perGroup = false;
  // In dynamic SQL it may be any column. PostgreSQL refuses the query if one is left ungrouped.
  const hasUnknownKey = keys.some((key) => key.kind === 'column' && env.isPlaceholder?.(key.name));

  const visit = (root: ast.AnyNode | readonly ast.AnyNode[], within: { subquery: boolean; overall: boolean }): void => {
    walk(root, (node) => {
      if (node.kind === 'query' && !within.subquery) {
        visit(node, { ...within, subquery: true });
        return false;
      }
      if (node.kind === 'call') for (const each of unreachedArguments(node, env)) unreached.add(each);
      if (unreached.has(node)) return false;
      const key = keys.find((each) => each.kind === node.kind && sameExpression(each, node as ast.Expression, env));
      const table = bindingOf(node, env)?.table;
      if (key) keyUses.set(node as ast.Expression, key);
      else if (table && tables.includes(table)) {
        if (!hasUnknownKey) extended.add(table);
      } else if (node.kind !== 'call' || !aggregatesOver(node, scope, within.subquery)) return true;
      else if (holdsAggregate(node.args) && !within.overall) {
        overall.push(node);
        visit(node.args, { ...within, overall: true });
        return false;
      } else aggregates.push(node);
      perGroup ||= !within.overall;
      return false;
    });
  };
  visit(uses, { subquery: false, overall: false });

  if (keys.length === 0 && aggregates.length === 0) return undefined;
  const all = select.groupByAll && select.where !== undefined && select.having === undefined;
  return {
    keys,
    keyUses,
    aggregates,
    overall,
    perGroup: perGroup || overall.length === 0,
    extended: tables.filter((table) => extended.has(table)),
    all,
  };
}

/** An aggregate belongs to the innermost query whose columns it reads, which may be outside its own subquery. */
function aggregatesOver(call: ast.Call, scope: Scope, inSubquery: boolean): boolean {
  if (call.over || !isAggregate(call)) return false;
  const read = bindingsIn(call, scope.env).map((binding) => binding.table);
  const own = read.some((table) => scope.tables.includes(table));
  if (inSubquery) return own && read.every((table) => isVisible(table, scope));
  return own || !read.some((table) => isVisible(table, scope));
}

function isVisible(table: Table, scope: Scope | undefined): boolean {
  return scope !== undefined && (scope.tables.includes(table) || isVisible(table, scope.parent));
}

/**
 * SQL Server folds `coalesce(1, c)` to 1 before it checks the groups, so `c` need not be grouped. An aggregate stays,
 * since it decides how many rows there are.
 */
export function unreachedArguments({ name, function: { owner }, args }: ast.Call, env: Environment): ast.Expression[] {
  if (name !== 'coalesce' || owner !== undefined || env.options.dialect.extendsGroupBy) return [];
  const constant = args.findIndex(isConstant);
  if (constant === -1) return [];
  return args.slice(constant + 1).filter((each) => bindingsIn(each, env).length > 0 && !holdsAggregate([each]));
}

function isConstant(node: ast.Expression): boolean {
  if (node.kind === 'unary') return isConstant(node.operand);
  if (node.kind === 'binary') return isConstant(node.left) && isConstant(node.right);
  return node.kind === 'number' || node.kind === 'string';
}

export function holdsAggregate(values: readonly ast.Expression[]): boolean {
  let found = false;
  walk(values, (node) => {
    found ||= node.kind === 'call' && isAggregate(node);
    return node.kind !== 'query';
  });
  return found;
}

/** Whether the select uses Sybase's extended `group by`, whose groups must be computed apart from the rows shown. */
export function needsTotals({ extended, overall, all }: Grouping): boolean {
  return extended.length > 0 || overall.length > 0 || all;
}

export function checkGrouping(
  { extended, overall }: Grouping,
  select: ast.Select,
  tables: number,
  env: Environment,
): void {
  if ((extended.length > 0 || overall.length > 0) && !env.options.dialect.extendsGroupBy) {
    throw new NotConverted(
      'ungrouped',
      select,
      'A column is neither grouped nor aggregated, or aggregates are nested.',
    );
  }
  if (extended.length === 0) return;
  if (select.groupBy.length === 0) dependsOn('column-beside-total', select, env);
  const names = extended.map((table) => table.name).join(' and ');
  if (tables > 1) env.report('ungrouped-join', select, `The groups are joined to ${names} by the group keys alone.`);
  else env.report('ungrouped-column', select, `Every row of ${names} whose group is in the result is shown.`);
}
