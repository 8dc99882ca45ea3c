import { NotConverted } from '../../diagnostics';
import type * as ast from '../../parse/tree';
import { analyzeExpression } from '../expressions';
import { historyOf, isTable } from '../objects';
import type { Scope, Table } from '../scope';

/** A table as `for system_time` reads it. */
export function withVersions(table: Table, node: ast.TableReference, scope: Scope): Table {
  const { relation } = table;
  const temporal = isTable(relation) ? relation : undefined;
  const [start, end] = ['start', 'end'].map((side) => temporal?.columns.find(({ period }) => period === side));
  if (!temporal?.history || !start || !end) {
    throw new NotConverted('temporal-query', node, `${node.name.name} is not a system-versioned table.`);
  }
  for (const moment of node.period?.moments ?? []) analyzeExpression(moment, scope);
  scope.env.facts.queries.reads.add(temporal);
  const { history } = temporal;
  const past = historyOf(temporal);
  const relations = past ? [temporal, past] : [temporal];
  return { ...table, relation: undefined, versions: { tables: [temporal.target, history], relations, start, end } };
}
