import type { Name, Type } from './tree';

/** Words that some release from 15 to 18 refuses as the bare name of a table, column, routine or parameter. */
const SQL_KEYWORDS = `
  all analyse analyze and any array as asc asymmetric authorization between bigint binary bit boolean both case cast
  char character check coalesce collate collation column concurrently constraint create cross current_catalog
  current_date current_role current_schema current_time current_timestamp current_user dec decimal default deferrable
  desc distinct do else end except exists extract false fetch float for foreign freeze from full grant greatest group
  grouping having ilike in initially inner inout int integer intersect interval into is isnull join json json_array
  json_arrayagg json_exists json_object json_objectagg json_query json_scalar json_serialize json_table json_value
  lateral leading least left like limit localtime localtimestamp merge_action national natural nchar none normalize not
  notnull null nullif numeric offset on only or order out outer overlaps overlay placing position precision primary real
  references returning right row select session_user setof similar smallint some substring symmetric system_user table
  tablesample then time timestamp to trailing treat trim true union unique user using values varchar variadic verbose
  when where window with xmlattributes xmlconcat xmlelement xmlexists xmlforest xmlnamespaces xmlparse xmlpi xmlroot
  xmlserialize xmltable`;

const PLPGSQL_KEYWORDS = 'begin by declare execute foreach if loop strict while';

const RESERVED = new Set(`${SQL_KEYWORDS} ${PLPGSQL_KEYWORDS}`.trim().split(/\s+/));

/** Keywords that are also PostgreSQL's own functions. Some of them are syntax, and would not be found if quoted. */
const KEYWORD_FUNCTIONS = new Set([
  'coalesce',
  'current_schema',
  'greatest',
  'grouping',
  'least',
  'left',
  'nullif',
  'right',
  'substring',
  'trim',
]);

const PLAIN_WORD = /^[a-z_][a-z0-9_]*$/;

export function quoteIdentifier(name: string): string {
  return PLAIN_WORD.test(name) && !RESERVED.has(name) ? name : `"${name.replaceAll('"', '""')}"`;
}

const ESCAPES: Readonly<Record<string, string>> = { '\\': '\\\\', '\n': '\\n', '\r': '\\r', '\t': '\\t' };
/** Printable ASCII, but for the quote and the backslash. */
const PLAIN_TEXT = /^[ -&(-[\]-~]*$/;

const NEEDS_ESCAPE = /[\\\p{Cc}]/gu;

function escape(character: string): string {
  return ESCAPES[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** A backslash appears only in the `E''` form, which means the same under either `standard_conforming_strings`. */
export function quoteString(value: string): string {
  if (PLAIN_TEXT.test(value)) return `'${value}'`;
  const escaped = value.replace(NEEDS_ESCAPE, escape);
  return `${escaped === value ? '' : 'E'}'${escaped.replaceAll("'", "''")}'`;
}

export function printName({ schema, name }: Name): string {
  return schema === undefined ? quoteIdentifier(name) : `${quoteIdentifier(schema)}.${quoteIdentifier(name)}`;
}

export function printFunctionName(name: Name): string {
  if (name.schema === undefined) return KEYWORD_FUNCTIONS.has(name.name) ? name.name : quoteIdentifier(name.name);
  // After a dot, the grammar takes any keyword.
  return name.schema === 'tsql' && PLAIN_WORD.test(name.name) ? `tsql.${name.name}` : printName(name);
}

export function printType({ schema, name, modifiers, array }: Type): string {
  const base = schema === undefined ? name : printName({ schema, name });
  return `${base}${modifiers?.length ? `(${modifiers.join(',')})` : ''}${array ? '[]' : ''}`;
}
