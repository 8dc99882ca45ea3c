import { rowKey } from '../../../analyze/queries/keys';
import { isLarge } from '../../../analyze/queries/tables';
import type { Binding } from '../../../analyze/scope';
import type { ResultColumn } from '../../../analyze/symbols';
import * as b from '../../../emit/builders';
import type * as pg from '../../../emit/tree';
import { statementAt } from '../../../flow/traverse';
import { currentPointer } from '../../queries/text-pointers';
import type { Site } from '../site';
import { isServed, originOf, type SentColumn, shownColumns } from './marks';

interface Widened {
  readonly query: pg.Query;
  /** Those that the client is told of. */
  readonly columns: readonly SentColumn[];
  /** One for each item of the query. */
  readonly items: readonly ResultColumn[];
}

type TableColumn = Pick<Binding, 'table' | 'column'>;

const POINTER: ResultColumn = { label: '', type: { base: 'varbinary', length: 16 }, nullable: true };

/**
 * Sybase's protocol sends more than was selected, so that a client can change what it reads: the pointer of each `text` or
 * `image` value, and under `for browse` the key of each table.
 */
export function withHiddenItems(query: pg.Query, selected: readonly ResultColumn[], site: Site): Widened {
  const isWanted = isServed(site) && site.ctx.options.dialect.client.tdsVersion === 5;
  if (!isWanted || query.kind !== 'select' || query.distinct || query.groupBy?.length)
    return { query, columns: selected, items: selected };
  const shown = shownColumns(site).map((binding) => (binding && isReadBy(query, binding) ? binding : undefined));
  const isBrowsed = statementAt(site.point, 'select-statement')?.query.for?.mode === 'browse';
  const keys = isBrowsed ? keysOf(shown) : [];
  const hidden = keys.filter((key) => !shown.some((binding) => isSame(key, binding)));
  const items = [
    ...query.items,
    ...hidden.map(({ table, column }) => ({ value: b.column(column.target, table.alias) })),
  ];

  const columns: SentColumn[] = selected.map((column, at) => {
    const binding = shown[at];
    const pointerAt = binding && isLarge(column.type) ? items.push({ value: currentPointer(binding) }) - 1 : undefined;
    return { ...column, pointerAt, role: keys.some((key) => isSame(key, binding)) ? 'key' : undefined };
  });
  // The table may be the inner one of an outer join.
  for (const key of hidden)
    columns.push({
      label: key.column.name,
      type: key.column.type,
      nullable: true,
      origin: originOf(key, []),
      role: 'hidden key',
    });
  const added = items.length > query.items.length ? items.slice(columns.length) : [];
  return { query: { ...query, items }, columns, items: [...columns, ...added.map(() => POINTER)] };
}

/** The column is a stored table's, whose other columns this query can name too. */
function isReadBy({ from = [] }: pg.Select, { table: { relation, alias } }: Binding): boolean {
  const has = (source: pg.Source): boolean =>
    source.kind === 'join'
      ? has(source.left) || has(source.right)
      : source.kind === 'table' && (source.alias ?? source.name.name) === alias;
  return relation !== undefined && !relation.missing && relation.kind !== 'view' && from.some(has);
}

function keysOf(shown: readonly (Binding | undefined)[]): TableColumn[] {
  return [...new Set(shown.flatMap((binding) => binding?.table ?? []))].flatMap((table) => {
    const key = table.relation && rowKey(table.relation);
    return (key ?? []).map((column) => ({ table, column }));
  });
}

const isSame = (key: TableColumn, other: Binding | undefined): boolean =>
  key.table === other?.table && key.column.target === other.column.target;
