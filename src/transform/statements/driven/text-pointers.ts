import { isLarge } from '../../../analyze/queries/tables';
import type { ResultColumn } from '../../../analyze/symbols';
import type * as pg from '../../../emit/tree';
import { currentPointer } from '../../queries/text-pointers';
import type { Site } from '../site';
import { isServed, type SentColumn, shownColumns } from './marks';

interface Pointed {
  readonly query: pg.Query;
  readonly columns: readonly SentColumn[];
  /** The items that the query has gained, after those of its columns. */
  readonly pointers: readonly ResultColumn[];
}

const POINTER: ResultColumn = { label: '', type: { base: 'varbinary', length: 16 }, nullable: true };

/** Sybase's protocol sends each `text` or `image` value with its pointer, through which the client can then write it. */
export function withTextPointers(query: pg.Query, columns: readonly ResultColumn[], site: Site): Pointed {
  const isWanted = isServed(site) && site.ctx.options.dialect.client.tdsVersion === 5;
  if (!isWanted || query.kind !== 'select' || query.distinct || query.groupBy?.length)
    return { query, columns, pointers: [] };
  const shown = shownColumns(site);
  const items = [...query.items];
  const pointed = columns.map((column, at): SentColumn => {
    const binding = shown[at];
    const relation = binding?.table.relation;
    if (!binding || !isLarge(column.type) || !relation || relation.missing || relation.kind === 'view') return column;
    if (!query.from?.some((source) => hasTable(source, binding.table.alias))) return column;
    return { ...column, pointerAt: items.push({ value: currentPointer(binding) }) - 1 };
  });
  return { query: { ...query, items }, columns: pointed, pointers: items.slice(query.items.length).map(() => POINTER) };
}

function hasTable(source: pg.Source, alias: string): boolean {
  if (source.kind === 'join') return hasTable(source.left, alias) || hasTable(source.right, alias);
  return source.kind === 'table' && (source.alias ?? source.name.name) === alias;
}
