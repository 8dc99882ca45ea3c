import { Catalog } from '../../analyze/catalog';
import type { Connection } from '../../database/connection';
import type { CompileOptions } from '../../options';

/** A database of the source's, and the schema that stands for it. */
export interface Database {
  readonly name: string;
  readonly schema: string;
}

const FIND = `
  SELECT name, db FROM tsql.databases
  WHERE (lower(name) = lower($1) OR db = $2) AND (to_regnamespace(quote_ident(db)) IS NULL OR has_schema_privilege(db, 'USAGE'))
  ORDER BY db = $2 DESC`;

/** Undefined too for one that the user may not enter. With no name, it is the one that schema `public` stands for. */
export async function findDatabase(
  name: string | undefined,
  connection: Connection,
  options: CompileOptions,
): Promise<Database | undefined> {
  const wanted = new Catalog(options).schemaOf(name);
  const [found, schema] = (await connection.query(FIND, [name ?? null, wanted])).rows[0] ?? [];
  if (!found || !schema) return name === undefined ? { name: wanted, schema: wanted } : undefined;
  // The config can give a schema another name than PostgreSQL knows.
  const isMapped = name !== undefined && found.toLowerCase() !== name.toLowerCase();
  return { name: isMapped ? name : found, schema };
}
