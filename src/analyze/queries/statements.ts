import { NotConverted } from '../../diagnostics';
import type * as ast from '../../parse/tree';
import type { Environment } from '../environment';
import { analyzeExpression } from '../expressions';
import { resolveColumn, rootScope } from '../scope';
import {
  analyzeInsert,
  analyzeMerge,
  analyzeSearched,
  filledColumns,
  plainChange,
  referenceTo,
  widthOf,
} from './changes';
import { limitRecursion } from './common-tables';
import { analyzeQuery, firstSelect } from './query';
import { namedTable } from './tables';

const KINDS: Readonly<Record<ast.DataStatement['kind'], true>> = {
  'select-statement': true,
  'set-variables': true,
  insert: true,
  update: true,
  delete: true,
  merge: true,
  truncate: true,
  readtext: true,
  writetext: true,
};

export function isDataStatement(statement: ast.Statement): statement is ast.DataStatement {
  return statement.kind in KINDS;
}

export function analyzeDataStatement(statement: ast.DataStatement, env: Environment): void {
  switch (statement.kind) {
    case 'select-statement':
      return analyzeSelectStatement(statement.query, env);
    case 'set-variables':
      for (const { variable, value } of statement.assignments) {
        analyzeExpression(variable, rootScope(env));
        analyzeExpression(value, rootScope(env));
      }
      return;
    case 'insert':
      return analyzeInsert(statement, env);
    case 'update':
    case 'delete':
      return analyzeSearched(statement, env);
    case 'merge':
      return analyzeMerge(statement, env);
    case 'truncate':
      if (statement.partition !== undefined) {
        throw new NotConverted('truncate-partition', statement, `The partition ${statement.partition} is not kept.`);
      }
      env.facts.queries.changes.set(statement, plainChange(referenceTo(statement.table), 'delete', env));
      return;
    case 'readtext':
    case 'writetext':
      return analyzeTextStatement(statement, env);
  }
}

function analyzeSelectStatement(query: ast.Query, env: Environment): void {
  limitRecursion(query.with, query.hints, env);
  const result = analyzeQuery(query, rootScope(env));
  const { items, into } = firstSelect(query);
  const assigned = items.filter((item) => item.kind === 'variable-assignment').length;
  if (assigned > 0 && (assigned < items.length || into || query.compute.length > 0)) {
    throw new NotConverted('assignment-with-rows', query, 'A select that assigns variables cannot also return rows.');
  }
  const identity = items.find((item) => item.kind === 'identity-item');
  if (identity && (!into || into.existing || query.body.kind !== 'select')) {
    throw new NotConverted('unsupported-syntax', identity, 'identity() needs a select into, and no union.');
  }
  if (into?.existing) {
    const change = plainChange(referenceTo(into.table), 'insert', env);
    env.facts.queries.changes.set(into, change);
    env.facts.queries.filled.set(into, filledColumns(change.target, [], widthOf(result), into, env));
  }
}

function analyzeTextStatement(statement: ast.ReadText | ast.WriteText, env: Environment): void {
  const { column, pointer } = statement;
  const scope = rootScope(env);
  if (!column.table) throw new NotConverted('unknown-prefix', column, `${statement.kind} needs the column's table.`);
  const node = referenceTo(column.table);
  const table = statement.kind === 'writetext' ? plainChange(node, 'update', env).target : namedTable(node, [], scope);
  if (table.relation) env.facts.queries.reads.add(table.relation);
  resolveColumn(column, { env, tables: [table] });
  const rest = statement.kind === 'writetext' ? [statement.value] : [statement.offset, statement.size];
  for (const value of [pointer, ...rest]) analyzeExpression(value, scope);
}
