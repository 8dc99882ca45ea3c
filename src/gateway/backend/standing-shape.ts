import { addedColumns, type Column, type Relation } from '../../analyze/symbols';
import type { Connection } from '../../database/connection';
import { printType } from '../../emit/quoting';
import type { CompileOptions } from '../../options';
import { columnType } from '../../transform/expressions';

/** Each column of a `#table`, with those of the given types that are its own. */
const COLUMNS = `
  SELECT attname, to_json(ARRAY(
    SELECT type FROM unnest($2::text[]) AS type
    WHERE to_regtype(type) = atttypid
      AND substring(type FROM '[(].*[)]') IS NOT DISTINCT FROM substring(format_type(atttypid, atttypmod) FROM '[(].*[)]')))
  FROM pg_catalog.pg_attribute WHERE attrelid = tsql.temporary_table($1) AND attnum > 0 AND NOT attisdropped ORDER BY attnum`;

/**
 * The shape that a `#table` has now, given those that batches have meant it to have, newest first. A rollback brings an
 * older one back, and an `alter table` that fails or stands under an `if` can leave one between two.
 */
export async function standingShape(
  shapes: readonly [Relation, ...Relation[]],
  connection: Connection,
  options: CompileOptions,
): Promise<Relation> {
  const [newest] = shapes;
  const known = shapes.flatMap(({ columns }) => columns);
  const typeOf = (column: Column): string => printType(columnType(column, { options }));
  const { rows } = await connection.query(COLUMNS, [newest.target.name, [...new Set(known.map(typeOf))]]);
  const added = new Set(shapes.flatMap(addedColumns).map(({ target }) => target));
  const standing = rows
    .map(([name, types]) => ({ name: name ?? '', types: JSON.parse(types ?? '[]') as string[] }))
    .filter(({ name }) => !added.has(name));
  const fits = (column: Column, at: number): boolean =>
    column.target === standing[at]?.name && standing[at].types.includes(typeOf(column));

  const whole = shapes.find(({ columns }) => columns.length === standing.length && columns.every(fits));
  if (whole || standing.length === 0) return whole ?? newest;
  const columns = standing.map(
    ({ name }, at): Column =>
      known.find((column) => fits(column, at)) ??
      known.find(({ target }) => target === name) ?? { name, target: name, type: { base: 'unknown' }, nullable: true },
  );
  const isNewest = columns.length === newest.columns.length && columns.every((each, at) => each === newest.columns[at]);
  return isNewest ? newest : { ...newest, columns };
}
