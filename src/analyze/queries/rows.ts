import type * as ast from '../../parse/tree';
import { analyzeExpression } from '../expressions';
import type { Joined, Rows } from '../query-facts';
import type { Scope, Table } from '../scope';
import { expandOpenJson } from './open-json';
import { isOpenXml, openXmlTable } from './open-xml';
import { analyzeOuterJoins, outerComparisons } from './outer-joins';
import { expandPivot } from './pivots';
import { conjuncts } from './references';
import { derivedTable, functionTable, valuesTable } from './row-sources';
import { namedTable } from './tables';
import { withVersions } from './temporal';
import { checkOuterJoinViews } from './views';
import { nodesTable } from './xml-nodes';

/** A `from` list whose tables are known, but whose conditions are not analysed yet. */
export interface FromList {
  readonly tables: readonly Table[];
  readonly sources: readonly Joined[];
}

export function bindFrom(from: readonly ast.TableSource[], outer: Scope): FromList {
  const tables: Table[] = [];
  const add = (table: Table): Joined => {
    tables.push(table);
    if (table.relation) outer.env.facts.queries.reads.add(table.relation);
    return { kind: 'table', table };
  };
  const bindSource = (source: ast.TableSource, scope: Scope): Joined => {
    const lateral = scope !== outer;
    switch (source.kind) {
      case 'table': {
        const table = namedTable(source, tables, outer);
        return add(source.period ? withVersions(table, source, outer) : table);
      }
      case 'derived-table':
        return add({ ...derivedTable(source, tables, scope), lateral });
      case 'values-table':
        return add({ ...valuesTable(source, tables, scope), lateral });
      case 'function-table':
        if (source.call.xquery) return add({ ...nodesTable(source, source.call.xquery, tables, scope), lateral });
        if (isOpenXml(source)) return add({ ...openXmlTable(source, tables, scope), lateral });
        if (source.schema) return bindSource(expandOpenJson(source, source.schema), scope);
        return add({ ...functionTable(source, tables, scope), lateral });
      case 'pivot':
      case 'unpivot':
        return bindSource(expandPivot(source, bindFrom([source.source], scope).tables, scope.env), scope);
      case 'join': {
        const left = bindSource(source.left, scope);
        const applies = source.type === 'cross apply' || source.type === 'outer apply';
        const seen = applies
          ? { env: outer.env, parent: scope, tables: tablesOf(left), optional: optionalIn(left) }
          : scope;
        const right = bindSource(source.right, seen);
        return { kind: 'join', type: JOIN_TYPES[source.type], left, right, on: conjuncts(source.on) };
      }
    }
  };
  return { tables, sources: from.map((source) => bindSource(source, outer)) };
}

const JOIN_TYPES = {
  inner: 'inner',
  left: 'left',
  right: 'right',
  full: 'full',
  cross: 'inner',
  'cross apply': 'inner',
  'outer apply': 'left',
} as const;

/** Analyses the conditions of a `from` and `where`. The scope is the one that the statement's other clauses see. */
export function analyzeRows(
  from: FromList,
  where: ast.Expression | undefined,
  outer: Scope,
  changed?: Table,
): { rows: Rows; scope: Scope } {
  const { tables, sources } = from;
  const base: Scope = { env: outer.env, parent: outer, tables, changed };
  const terms = conjuncts(where);
  if (terms.some((term) => outerComparisons(term).length > 0)) {
    const flat = flattenInnerJoins(sources);
    const rows = analyzeOuterJoins(flat.sources, [...flat.conditions, ...terms], base);
    return { rows, scope: { ...base, optional: rows.optional } };
  }

  for (const source of sources) analyzeJoin(source, base);
  const optional = new Set(sources.flatMap((source) => [...optionalIn(source)]));
  const scope = { ...base, optional };
  for (const term of terms) analyzeExpression(term, scope);
  const rows = { tables, sources, optional, where: terms };
  checkOuterJoinViews(rows, outer.env);
  return { rows, scope };
}

function analyzeJoin(source: Joined, scope: Scope): void {
  if (source.kind !== 'join') return;
  const { left, right, on } = source;
  analyzeJoin(left, scope);
  analyzeJoin(right, scope);
  const joined = { ...scope, tables: tablesOf(source), optional: optionalIn({ ...source, type: 'inner' }) };
  for (const term of on) analyzeExpression(term, joined);
}

/** The tables whose row the joins may leave unmatched. */
function optionalIn(source: Joined, found = new Set<Table>()): Set<Table> {
  if (source.kind !== 'join') return found;
  const { type, left, right } = source;
  if (type === 'left' || type === 'full') for (const table of tablesOf(right)) found.add(table);
  if (type === 'right' || type === 'full') for (const table of tablesOf(left)) found.add(table);
  return optionalIn(left, optionalIn(right, found));
}

export function tablesOf(source: Joined): Table[] {
  if (source.kind === 'join') return [...tablesOf(source.left), ...tablesOf(source.right)];
  return source.kind === 'table' ? [source.table] : [];
}

/** Turns the inner joins at the top of a `from` into a plain list, and the conditions that go with it. */
export function flattenInnerJoins(joined: readonly Joined[]): { sources: Joined[]; conditions: ast.Expression[] } {
  const sources: Joined[] = [];
  const conditions: ast.Expression[] = [];
  const visit = (source: Joined): void => {
    if (source.kind !== 'join' || source.type !== 'inner') {
      sources.push(source);
      return;
    }
    visit(source.left);
    visit(source.right);
    conditions.push(...source.on);
  };
  joined.forEach(visit);
  return { sources, conditions };
}
