import type * as ast from '../../parse/tree';
import { columnOf, derivedOf, itemOf, stringOf } from './pivots';

/** The function that gives each row's JSON. */
export const JSON_ROWS = 'openjson_rows';

/** `openjson(…) with (a int)` is short for a derived table that converts what each row has at each path. */
export function expandOpenJson(node: ast.FunctionTable, schema: readonly ast.JsonColumn[]): ast.DerivedTable {
  const at = { start: node.start, end: node.end };
  const alias = 'json_row';
  const items = schema.map(({ name, type, path = `$.${JSON.stringify(name.name)}`, asJson }) => {
    const args = [columnOf('value', alias, name), stringOf(path, name)];
    const reader = asJson ? 'json_query' : /binary$/i.test(type.name) ? 'openjson bytes' : 'openjson column';
    const operand: ast.Call = { ...node.call, name: reader, args };
    return itemOf({ kind: 'convert', type, operand, orNull: false, start: name.start, end: type.end }, name.name);
  });
  const rows: ast.FunctionTable = {
    kind: 'function-table',
    call: { ...node.call, name: JSON_ROWS },
    alias,
    columns: [],
    ...at,
  };
  return { ...derivedOf({ items, from: [rows], groupBy: [] }, node.alias ?? 'openjson', at), columns: node.columns };
}
