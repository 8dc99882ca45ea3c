import { LRUCache } from 'lru-cache';
import { wordsIn } from '../../../analyze/names';
import { isDefinition } from '../../../analyze/schema';
import type { Connection } from '../../../database/connection';
import type { Driver } from '../../../database/driver';
import { describeObjects, withInstalledOptions } from '../../../database/introspect';
import { CHANGING_WORDS, namedObjects } from '../../../database/needed-objects';
import type { CompileOptions } from '../../../options';
import type * as ast from '../../../parse/tree';
import { contains } from '../../../parse/walk';
import type { SourceFile } from '../../../source';
import { namesIn } from './tokens';

/** A client's own connection to PostgreSQL. All that is read for its conversions is read with its rights. */
export interface Link {
  readonly connection: Connection;
  readonly driver: Driver;
}

/** What a conversion rests on. It holds for as long as the stamp of the names stays the same. */
export interface Basis {
  readonly names: readonly string[];
  readonly stamp: string;
}

export interface Described extends Basis {
  readonly sources: readonly SourceFile[];
}

const versions = (catalog: string, owner: string): string =>
  `(SELECT concat(count(*), '/', sum(xmin::text::bigint)) FROM pg_catalog.${catalog} WHERE ${owner} = c.oid)`;

/** A change to a definition writes a new version of some row of the catalog. `truncate` and `vacuum` touch none of these. */
const STAMP = `
  SELECT md5(string_agg(entry, ' ' ORDER BY entry)) FROM (
    SELECT concat_ws(':', c.oid, c.relname, c.relnamespace, c.relowner, ${versions('pg_attribute', 'attrelid')}, ${versions('pg_index', 'indrelid')},
      ${versions('pg_constraint', 'conrelid')}, ${versions('pg_trigger', 'tgrelid')}, ${versions('pg_rewrite', 'ev_class')},
      ${versions('pg_policy', 'polrelid')})
    FROM unnest($1::name[]) AS wanted (name), LATERAL (SELECT * FROM pg_catalog.pg_class WHERE relname = wanted.name OFFSET 0) AS c
    WHERE c.relpersistence <> 't' AND c.oid >= 16384
    UNION
    SELECT concat(p.oid, ':', p.xmin)
    FROM unnest($1::name[]) AS wanted (name), LATERAL (SELECT oid, xmin, pronamespace FROM pg_catalog.pg_proc WHERE proname = wanted.name OFFSET 0) AS p
    WHERE p.oid >= 16384 AND p.pronamespace <> 'tsql'::regnamespace
    UNION
    SELECT concat('d', serial, ':', xmin) FROM tsql.descriptions WHERE lower(name) = ANY ($1::name[]::text[])
    UNION
    SELECT concat('p', id) FROM tsql.partition_functions WHERE lower(name) = ANY ($1::name[]::text[])
  ) AS entries (entry)`;

const DATABASES = `SELECT lower(name), db FROM tsql.databases WHERE lower(name) <> db`;

const arrayOf = (names: readonly string[]): string =>
  `{${names.map((name) => `"${name.replace(/["\\]/g, '\\$&')}"`).join()}}`;

export async function stampOf(names: readonly string[], { driver }: Link): Promise<string> {
  return names.length === 0 ? '' : ((await driver.ask(STAMP, [arrayOf(names)]))?.[0] ?? '');
}

/** The options, with the schemas that the database has for the source's databases and schemas. */
export async function optionsFor(given: CompileOptions, { connection }: Link): Promise<CompileOptions> {
  const { rows } = await connection.query(DATABASES);
  const schemas = Object.fromEntries(rows.map(([name, schema]) => [name ?? '', schema ?? '']));
  return withInstalledOptions(connection, { ...given, schemas: { ...schemas, ...given.schemas } });
}

const CACHE_SIZE = 32_000_000;

/** The definitions of the installed objects that a batch can depend on. A database's other objects are never read. */
export class InstalledObjects {
  private readonly known = new LRUCache<string, Described>({
    maxSize: CACHE_SIZE,
    sizeCalculation: ({ sources, names }) =>
      sources.reduce((size, { text }) => size + text.length, 100 + 20 * names.length),
  });

  /** `scope` keeps one user's objects from another's. Without one, nothing is kept. */
  async describe(
    source: SourceFile,
    options: CompileOptions,
    link: Link,
    scope: string | undefined,
  ): Promise<Described> {
    const own = namesIn(source.text);
    const found = await stampOf(own, link);
    if (found === '') return { names: own, stamp: found, sources: [] };
    // Batches that name the same objects need the same definitions.
    const words = wordsIn(source.text);
    const key = JSON.stringify([
      scope,
      found,
      CHANGING_WORDS.some((word) => words.has(word)),
      source.text.match(/#\w+/g),
    ]);
    const earlier = scope === undefined ? undefined : this.known.get(key);
    const union = (others: readonly string[] = []): string[] => [...new Set([...own, ...others])];
    if (earlier && (await stampOf(union(earlier.names), link)) === earlier.stamp)
      return { ...earlier, names: union(earlier.names) };

    const targets = await namedObjects(link.connection, [source]);
    const names = union(targets);
    // The stamp is taken first, so that a change between the two makes it stale.
    const described = {
      names,
      stamp: await stampOf(names, link),
      sources: await describeObjects(link.connection, options, targets),
    };
    if (scope !== undefined) this.known.set(key, described);
    return described;
  }
}

/** The tables that have an index of one of the names, and the views over a table of one of them. */
const NEIGHBOURS = `
  SELECT t.relname FROM pg_catalog.pg_class i
  JOIN pg_catalog.pg_index ON indexrelid = i.oid JOIN pg_catalog.pg_class t ON t.oid = indrelid
  WHERE i.relname = ANY ($1)
  UNION
  SELECT v.relname FROM pg_catalog.pg_class t
  JOIN pg_catalog.pg_depend d ON (d.refclassid, d.refobjid, d.classid) = ('pg_class'::regclass, t.oid, 'pg_rewrite'::regclass)
  JOIN pg_catalog.pg_rewrite r ON r.oid = d.objid JOIN pg_catalog.pg_class v ON v.oid = r.ev_class
  WHERE t.relname = ANY ($1) AND t.oid >= 16384`;

/** A definition depends on objects that it does not name, too. For the rarer kinds, that can be any of them. */
export async function describeForDefinition(
  source: SourceFile,
  batch: readonly ast.Statement[],
  options: CompileOptions,
  { connection }: Link,
): Promise<SourceFile[]> {
  if (contains(batch, reachesAny)) return describeObjects(connection, options);
  const { rows } = await connection.query(NEIGHBOURS, [namesIn(source.text)]);
  const neighbours = { text: rows.flat().join(' ') };
  return describeObjects(connection, options, await namedObjects(connection, [source, neighbours], true));
}

function reachesAny(node: ast.AnyNode): boolean {
  if (node.kind === 'drop') return !['table', 'procedure', 'trigger', 'view'].includes(node.object);
  if (node.kind === 'alter-table')
    return !node.name.name.startsWith('#') && node.actions.some(({ kind }) => !kind.startsWith('add-'));
  return node.kind === 'execute' && isDefinition(node);
}
