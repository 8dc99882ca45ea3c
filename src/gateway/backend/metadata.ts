const [LANGUAGE, BOOLEAN, INTEGER, STRING] = [2, 4, 5, 6];

/** What jConnect asks the server how to say. A `?` stands for the driver's own value, and a level is appended. */
const ACCESSORS: readonly (readonly [name: string, kind: number, query: string])[] = [
  ['MDAVERSION', INTEGER, '1'],
  ['MDARELEASEID', STRING, 'tsql2pg'],
  ['CONNECTCONFIG', LANGUAGE, 'set quoted_identifier on set textsize 2147483647'],
  ['SET_CATALOG', LANGUAGE, 'use ?'],
  ['GET_CATALOG', LANGUAGE, 'select db_name()'],
  ['SET_AUTOCOMMIT_ON', LANGUAGE, 'set chained off'],
  ['SET_AUTOCOMMIT_OFF', LANGUAGE, 'set chained on'],
  ['GET_AUTOCOMMIT', LANGUAGE, 'select @@tranchained'],
  ['SET_ISOLATION', LANGUAGE, 'set transaction isolation level '],
  ['GET_ISOLATION', LANGUAGE, 'select @@isolation'],
  ['SET_ROWCOUNT', LANGUAGE, 'set rowcount ?'],
  ['OUTERJOINS', BOOLEAN, '1'],
];

export const isMetadataCall = (text: string): boolean =>
  /^\s*(exec(ute)?\s+)?(\w*\.){0,2}sp_mda\b[\s\d,]*$/i.test(text);

/** The result set of `sp_mda`, which jConnect calls as it connects. */
export const METADATA_QUERY = ACCESSORS.map(
  ([name, kind, query]) => `select mdinfo = '${name}', querytype = convert(tinyint, ${kind}), query = '${query}'`,
).join(' union all ');
