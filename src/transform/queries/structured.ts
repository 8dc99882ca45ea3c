import { firstSelect, resultOf } from '../../analyze/queries/query';
import { hasOption } from '../../analyze/queries/structured';
import { columnsFor } from '../../analyze/queries/tables';
import { recorded } from '../../analyze/query-facts';
import * as b from '../../emit/builders';
import * as q from '../../emit/query-builders';
import type * as pg from '../../emit/tree';
import type * as ast from '../../parse/tree';
import type { Context } from '../context';
import { bracketed, jsonText, orNull } from '../expressions/functions/json';
import { forXml } from '../xml/for-xml';
import { type Level, levelsOf, type Part } from './parts';

const joined = (first: pg.Expression, ...rest: pg.Expression[]): pg.Expression =>
  rest.reduce((left, right) => b.binary(left, '||', right), first);

/** Makes one value of a query's rows. With no rows it is NULL, but a result set is empty. */
export function structured(
  rows: pg.Query,
  query: ast.Query,
  clause: ast.ForClause,
  isSent: boolean,
  ctx: Context,
): pg.Select {
  const { columns } = resultOf(query.body, ctx);
  const { items, rows: source } = recorded(ctx.facts.queries.blocks, firstSelect(query));
  const names = columnsFor(
    columns.map((column) => ({ ...column, label: column.label.replaceAll(/\W+/g, ' ').trim().replaceAll(' ', '_') })),
  ).map(({ target }) => target);
  const parts = columns.flatMap((column, index): Part[] => {
    const [name, node] = [names[index], items[index]?.value];
    return name && node ? [{ ...column, sql: b.column(name), node, loose: true }] : [];
  });
  const value = clause.mode === 'json' ? asJson(parts, clause, ctx) : forXml(parts, clause, source.tables, ctx);
  const having = isSent && !hasOption(clause, 'type') ? b.binary(b.call('count', q.STAR), '>', b.number(0)) : undefined;
  return q.select([value], { from: [q.derived(rows, 'parts', names)], having });
}

function asJson(parts: readonly Part[], clause: ast.ForClause, ctx: Context): pg.Expression {
  const keepsNulls = hasOption(clause, 'include_null_values');
  const members = parts.map((part): Member & Pick<Part, 'node'> => {
    const json = jsonText(part, part.node, ctx);
    const path = hasOption(clause, 'auto') ? [part.label] : part.label.split('.');
    return { node: part.node, path, json: keepsNulls && part.nullable ? orNull(json) : json };
  });
  const levels = hasOption(clause, 'auto') ? levelsOf(members, ctx) : [];
  const objects = levels.length > 1 ? nested(levels) : b.call('string_agg', objectOf(members), b.string(','));
  if (hasOption(clause, 'without_array_wrapper')) return objects;
  const root = clause.options?.find(({ name }) => name === 'root');
  if (!root) return joined(b.string('['), objects, b.string(']'));
  return joined(b.string(`{${keyOf(root.value || 'root')}[`), objects, b.string(']}'));
}

function nested(levels: readonly Level<Member>[]): pg.Expression {
  const row: pg.Expression = { kind: 'array', elements: levels.map(({ parts }) => objectOf(parts)) };
  const keys = levels.slice(1).map(({ table }) => b.string(keyOf(table.name)));
  return b.shim('mssql_json_nested', b.call('array_agg', row), { kind: 'array', elements: keys });
}

interface Member {
  readonly path: readonly string[];
  readonly json: pg.Expression;
}

const keyOf = (name: string): string => `${JSON.stringify(name).replaceAll('/', '\\/')}:`;

/** `[a.b]` and `[a.c]` make the object `a`, which is left out if both are NULL. */
function objectOf(members: readonly Member[]): pg.Expression {
  const entries = members.flatMap(({ path: [name = '', ...rest], json }, index) => {
    if (rest.length === 0) return [joined(b.string(keyOf(name)), json)];
    const isInside = ({ path }: Member): boolean => path[0] === name && path.length > 1;
    if (members.findIndex(isInside) < index) return [];
    const inner = objectOf(members.filter(isInside).map((member) => ({ ...member, path: member.path.slice(1) })));
    return [joined(b.string(keyOf(name)), b.call('nullif', inner, b.string('{}')))];
  });
  return bracketed('{}', entries);
}
