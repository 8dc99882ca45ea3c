import type { Environment } from '../../../analyze/environment';
import { firstSelect } from '../../../analyze/queries/query';
import type * as ast from '../../../parse/tree';
import { walk } from '../../../parse/walk';
import { isPlaceholder } from './form-text';
import { type Form, isHole, type Item } from './forms';
import type { Hole } from './holes';

export type Tables = Parameters<NonNullable<Environment['onPlaceholder']>>[1];

const bracketed = (name: string): string => `[${name.replaceAll(']', ']]')}]`;

/** The hole of an item that stands for a column, if it has just one. */
export function columnHoleOf({ parts }: Item): Hole | undefined {
  const [hole, ...others] = parts.filter(
    (part, at): part is Hole =>
      isHole(part) &&
      (part.hole === 'column' || part.hole === 'name') &&
      !/^as$/i.test(typeof parts[at - 1] === 'string' ? (parts[at - 1] as string) : ''),
  );
  return hole && others.length === 0 && parts[parts.indexOf(hole) + 1] !== '.' ? hole : undefined;
}

/** The select of the query that is sorted by this name. */
export function selectedFor(name: string, statements: readonly ast.Statement[]): ast.Select | undefined {
  let select: ast.Select | undefined;
  walk(statements, (node) => {
    if (node.kind === 'query' && node.orderBy.some(({ value }) => value.kind === 'column' && value.name === name))
      select = firstSelect(node.body);
  });
  return select;
}

/**
 * The item with each column in the place of its hole, so that each is converted with its own type. A sort key can also be
 * an item of its `select`, by its label or, if those are fixed, its position.
 */
export function candidatesFor(
  item: Item,
  hole: Hole,
  tables: Tables,
  select: ast.Select | undefined,
  hasPositions: boolean,
): Item[] {
  const columns = tables.flatMap((table) =>
    table.columns.filter(({ name }) => name && !isPlaceholder(name)).map(({ name }) => ({ table: table.name, name })),
  );
  const selected = select?.items ?? [];
  const isSame = (x: string, y: string): boolean => x.toLowerCase() === y.toLowerCase();
  const count = (name: string): number => columns.filter((column) => isSame(column.name, name)).length;
  const labels = selected.flatMap((each) => {
    if (each.kind !== 'value-item') return [];
    const own = each.value.kind === 'column' ? each.value.name : undefined;
    const label = each.alias ?? own;
    return label === undefined || isPlaceholder(label) || (own && isSame(own, label) && count(own) === 1) ? [] : label;
  });
  const width = selected.some(({ kind }) => kind === 'star') ? columns.length : selected.length;
  const isShown = (table: string, name: string, each: ast.SelectItem): boolean => {
    const value = each.kind === 'value-item' ? each.value : each;
    if (value.kind !== 'column' && value.kind !== 'star') return false;
    return isSame(value.table?.name ?? table, table) && (value.kind === 'star' || isSame(value.name, name));
  };
  const names: Form[] = [
    ...labels.map((label) => [bracketed(label)]),
    ...columns.flatMap(({ table, name }): Form[] => {
      if (select?.distinct && !selected.some((each) => isShown(table, name, each))) return [];
      const isPlain = count(name) === 1 && !labels.some((label) => isSame(label, name));
      if (hole.hole === 'name') return isPlain ? [[bracketed(name)]] : [];
      return [isPlain ? [{ hole: 'of', table }, bracketed(name)] : [bracketed(table), '.', bracketed(name)]];
    }),
    ...(hasPositions && hole.hole === 'column' ? Array.from({ length: width }, (_, at) => [String(at + 1)]) : []),
  ];
  const at = item.parts.indexOf(hole);
  return names.map((name) => ({ parts: structuredClone(item.parts.toSpliced(at, 1, ...name)), isGuess: true }));
}
