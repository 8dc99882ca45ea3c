// A database of an earlier release has each `datetimeoffset` as `timestamptz`. PostgreSQL has no alias for a type, and
// cannot give a function or view that is in use even a domain over it. So such a database gets copies of the files.

import { type CompileOptions, keepsOffsets } from '../../options';
import { OFFSET_DOMAIN } from '../../transform/expressions/conversions/offsets';

export const timestamptzPath = (path: string): string => `install-timestamptz/${path}`;

/** The copies of those files that name the type, by their own paths. */
export function timestamptzCopies(files: readonly (readonly [path: string, sql: string])[]): Map<string, string> {
  const naming = files.filter(([, sql]) => sql.includes(OFFSET_DOMAIN));
  return new Map(naming.map(([path, sql]) => [timestamptzPath(path), sql.replaceAll(OFFSET_DOMAIN, 'timestamptz')]));
}

export const CHOOSE_OFFSETS = 'SELECT tsql.keeps_offsets() AS keeps_offsets \\gset\n\n';

/** Goes before schema tsql is installed, which decides once what a `datetimeoffset` is. */
export const offsetsSetting = (options: CompileOptions): string =>
  keepsOffsets(options) ? '' : 'SET LOCAL tsql.offsets = off;\n';

/** Between these two, each routine is the only one of its name. See sql-shims/install/overloads.sql. */
export const DROP_OVERLOADS = 'CALL tsql.drop_overloads();\n';
export const ADD_OVERLOADS = 'CALL tsql.add_overloads();\n';
