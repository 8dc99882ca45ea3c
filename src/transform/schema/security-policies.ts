import { analyzeExpression } from '../../analyze/expressions';
import { describeName } from '../../analyze/names';
import { historyOf, isRoutine, isTable, type SchemaObject, type Table } from '../../analyze/objects';
import { missing } from '../../analyze/schema/changes';
import { lookUpColumn } from '../../analyze/schema/columns';
import { storedEnvironment } from '../../analyze/schema/sites';
import { tableScope } from '../../analyze/scope';
import { NotConverted } from '../../diagnostics';
import * as b from '../../emit/builders';
import { printExpression } from '../../emit/expressions';
import { printName } from '../../emit/quoting';
import type * as pg from '../../emit/tree';
import type * as ast from '../../parse/tree';
import { walk } from '../../parse/walk';
import type { Context } from '../context';
import { transformCondition } from '../expressions';
import { databaseArgument, rowFilterOf } from '../names';

/** The variable that holds the row, in the functions that sql-shims/mssql/security-policies.sql makes. */
const ROW = 'stored';

export function transformSecurityPolicy(
  name: ast.ObjectName,
  policy: ast.PolicyChange,
  ctx: Context,
): pg.ScriptStatement[] {
  const { action, ifExists, predicates, isEnabled } = policy;
  const named = [databaseArgument(ctx, name.database), b.string(name.owner ?? 'dbo'), b.string(name.name)] as const;
  if (action === 'drop') return [b.callShim('drop_policy', ...named, ifExists ? b.TRUE : b.FALSE)];
  const changes = predicates.map((predicate) => {
    const table = ctx.catalog.resolve(predicate.table, ctx) ?? undefinedHistory(predicate.table, ctx);
    if (!isTable(table)) throw notATable(table, predicate.table);
    const { call } = predicate;
    const texts = b.strings(predicate.action, printName(table.target), predicate.operation);
    if (!call) return b.callShim('set_predicate', ...named, ...texts);
    if (predicate.operation === 'filter' && !rowFilterOf(table, ctx)) {
      const message = `Code that reads ${table.name} would not be filtered. Write the policy in one string.`;
      throw new NotConverted('dynamic-sql', call, message);
    }
    const { condition, columns } = conditionOf(call, table, ctx);
    const test = b.string(printExpression(condition, '        '));
    const used = columns.length > 0 ? ({ kind: 'array', elements: columns.map(b.string) } as const) : b.string('{}');
    return b.callShim('set_predicate', ...named, ...texts, test, used, b.string(ctx.source.slice(call)));
  });
  if (predicates.some(({ operation, call }) => call && operation === 'filter'))
    ctx.report('row-filter', name, 'SQL that is not converted sees every row if it runs as a superuser.');
  return [
    ...(action === 'create' ? [b.callShim('create_policy', ...named)] : []),
    ...changes,
    ...(isEnabled === undefined ? [] : [b.callShim('enable_policy', ...named, isEnabled ? b.TRUE : b.FALSE)]),
  ];
}

/** The install makes a history table that the input only names. */
function undefinedHistory(name: ast.ObjectName, ctx: Context): Table | undefined {
  const wanted = printName(ctx.catalog.targetOf(name, ctx));
  const histories = ctx.catalog.objects().filter(isTable).map(historyOf);
  return histories.find((history) => history && printName(history.target) === wanted);
}

function notATable(object: SchemaObject | undefined, name: ast.ObjectName): NotConverted {
  if (object?.kind !== 'view') return missing(33268, 'table', name);
  return new NotConverted(
    'unsupported-definition',
    name,
    'A view cannot have a predicate. Put it on the view’s table.',
  );
}

/** `exists (select 1 from f(…))` over one row, and the columns that it reads. */
function conditionOf(call: ast.Call, table: Table, outer: Context): { condition: pg.Expression; columns: string[] } {
  checkReads(call, table, outer);
  const at = { start: call.start, end: call.end };
  const from = [{ kind: 'function-table', call, alias: 'allowed', columns: [], ...at }] as const;
  const items = [{ kind: 'value-item', value: { kind: 'null', ...at }, ...at }] as const;
  const body: ast.Select = { kind: 'select', distinct: false, items, from, groupBy: [], groupByAll: false, ...at };
  const query: ast.Query = { kind: 'query', with: [], body, orderBy: [], compute: [], hints: [], ...at };
  const exists: ast.Exists = { kind: 'exists', query, ...at };
  const env = { ...storedEnvironment(outer), qualifiesNames: true };
  analyzeExpression(exists, tableScope(table, env));
  const columns = new Set<string>();
  const substitute = (node: ast.Expression): pg.Expression | undefined => {
    const column = node.kind === 'column' ? lookUpColumn(table, node.name) : undefined;
    if (column) columns.add(column.target);
    return column && b.variable(ROW, column.target);
  };
  return { condition: transformCondition(exists, { ...env, substitute }), columns: [...columns] };
}

/** A predicate's own reads are filtered too, so one that reads its own table would call itself for ever. */
function checkReads(call: ast.Call, table: Table, ctx: Context): void {
  const routine = ctx.catalog.find(call.function, ctx);
  if (!isRoutine(routine) || routine.kind !== 'function') throw missing(33270, 'function', call.function);
  const inside = { database: routine.database, owner: routine.owner };
  walk(ctx.catalog.survey.tableFunctionsNamed(routine.name), (node) => {
    const read = node.kind === 'table' ? ctx.catalog.find(node.name, inside) : undefined;
    if (!isTable(read) || !rowFilterOf(read, ctx)) return;
    const reads = `${describeName(call.function)} reads ${read.name}`;
    if (read.key === table.key)
      throw new NotConverted('unsupported-definition', call, `${reads}, which it filters. Have it read another table.`);
    ctx.report('row-filter', call, `${reads}, and sees only the rows that its filter shows.`);
  });
}

/** Converted code calls a table's filter from the start, so it is there, showing every row, before its policy is. */
export function prepareRowFilter(table: SchemaObject, ctx: Context): pg.ScriptStatement[] {
  return (isTable(table) ? [table, historyOf(table)] : []).flatMap((each) =>
    each && rowFilterOf(each, ctx) ? [b.callShim('need_filter', b.string(printName(each.target)))] : [],
  );
}

export function removeRowFilter(table: Table, ctx: Context): pg.ScriptStatement[] {
  return rowFilterOf(table, ctx) ? [b.callShim('drop_filter', b.string(printName(table.target)))] : [];
}
