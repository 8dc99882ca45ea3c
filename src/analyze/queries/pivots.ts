import { NotConverted } from '../../diagnostics';
import type * as ast from '../../parse/tree';
import type { Span } from '../../source';
import type { Environment } from '../environment';
import type { Table } from '../scope';

/** The derived table that a `pivot` or `unpivot` is short for, given the tables of its source. */
export function expandPivot(
  node: ast.Pivot | ast.Unpivot,
  tables: readonly Table[],
  env: Environment,
): ast.DerivedTable {
  if (tables.some((table) => table.open)) {
    throw new NotConverted('unknown-shape', node, `${node.kind} needs to know the columns of its source.`);
  }
  const at = { start: node.start, end: node.end };
  const used = node.kind === 'pivot' ? [node.column, ...node.aggregate.args] : node.columns;
  const spent = new Set(used.flatMap((each) => ('name' in each ? each.name.toLowerCase() : [])));
  const kept = tables.flatMap((table) =>
    table.columns
      .filter(({ name }) => !spent.has(name.toLowerCase()))
      .map(({ name }) => columnOf(name, table.name, at)),
  );
  const { items, ...clauses } = node.kind === 'pivot' ? pivot(node, kept, at, env) : unpivot(node, at);
  return derivedOf(
    { items: [...kept.map((value) => itemOf(value, value.name)), ...items], ...clauses },
    node.alias,
    at,
  );
}

export function derivedOf(clauses: Clauses, alias: string, at: Span): ast.DerivedTable {
  const body: ast.Select = { kind: 'select', distinct: false, groupByAll: false, ...clauses, ...at };
  const query: ast.Query = { kind: 'query', with: [], body, orderBy: [], compute: [], hints: [], ...at };
  return { kind: 'derived-table', query, alias, columns: [], ...at };
}

type Clauses = Pick<ast.Select, 'items' | 'from' | 'where' | 'groupBy'>;

/** `sum(case when column = 'a' then value end) as a, …`, grouped by every other column. */
function pivot(
  { source, aggregate, column, values }: ast.Pivot,
  kept: readonly ast.Expression[],
  at: Span,
  env: Environment,
): Clauses {
  const items = values.map(({ name, start, end }) => {
    // Dynamic SQL has a variable for the text of each name that only run time knows.
    const right: ast.Expression = env.isPlaceholder?.(name)
      ? { kind: 'variable', name: `@${name}`, ...at }
      : stringOf(name, at);
    const when: ast.Expression = { kind: 'comparison', operator: '=', left: column, right, ...at };
    const args = aggregate.args.map((then): ast.Expression => ({ kind: 'case', arms: [{ when, then }], ...at }));
    return itemOf({ ...aggregate, args, start, end }, name);
  });
  return { items, from: [source], groupBy: kept };
}

/** `cross apply (values (a, 'a'), …)`, without the NULLs. */
function unpivot({ source, value, name, columns }: ast.Unpivot, at: Span): Clauses {
  const alias = 'unpivoted';
  const rows = columns.map((each) => [columnOf(each.name, undefined, each), stringOf(each.name, each)]);
  const right: ast.ValuesTable = { kind: 'values-table', rows, alias, columns: [value, name], ...at };
  return {
    items: [value, name].map((each) => itemOf(columnOf(each.name, alias, each), each.name)),
    from: [{ kind: 'join', type: 'cross apply', left: source, right, ...at }],
    where: { kind: 'is-null', negated: true, operand: columnOf(value.name, alias, at), ...at },
    groupBy: [],
  };
}

export function columnOf(name: string, table: string | undefined, { start, end }: Span): ast.ColumnReference {
  const prefix = table === undefined ? undefined : ({ kind: 'object-name', name: table, start, end } as const);
  return { kind: 'column', name, table: prefix, start, end };
}

export function stringOf(value: string, { start, end }: Span): ast.StringLiteral {
  return { kind: 'string', value, national: true, start, end };
}

export function itemOf(value: ast.Expression, alias: string): ast.ValueItem {
  return { kind: 'value-item', value, alias, start: value.start, end: value.end };
}
