import { bindingOf } from '../../analyze/queries/references';
import type { Table } from '../../analyze/scope';
import type * as ast from '../../parse/tree';
import type { Context } from '../context';
import type { Value } from '../expressions/value';

/** A column of the rows under `for xml` or `for json`, with its name and its place in the source. */
export interface Part extends Value {
  readonly label: string;
  readonly node: ast.Expression;
}

export interface Level<Each> {
  readonly table: Table;
  readonly parts: readonly Each[];
}

/** `auto` nests each table in the one that the select list names before it. A computed value stays where it stands. */
export function levelsOf<Each extends Pick<Part, 'node'>>(parts: readonly Each[], ctx: Context): Level<Each>[] {
  const tables = parts.map(({ node }) => bindingOf(node, ctx)?.table);
  const levels = [...new Set(tables.filter((table) => table !== undefined))].map((table) => ({
    table,
    parts: new Array<Each>(),
  }));
  let deepest = 0;
  parts.forEach((part, index) => {
    const own = levels.findIndex(({ table }) => table === tables[index]);
    deepest = Math.max(deepest, own);
    levels[own === -1 ? deepest : own]?.parts.push(part);
  });
  return levels;
}
