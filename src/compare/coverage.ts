import { type Connection, isDatabaseError } from '../database/engine';
import type { Coverage } from '../output/migration/model';
import { type ProjectObject, targetsOf } from '../project/model';
import { addTo } from '../project/workspace';

/**
 * A function has statistics from the moment that it is entered, even if that call fails. They are in this session's
 * own memory until it flushes them, so both places are asked.
 */
const ROUTINES = `
  SELECT nspname, proname, CASE
    WHEN coalesce(pg_stat_get_xact_function_calls(p.oid), pg_stat_get_function_calls(p.oid)) IS NOT NULL THEN 'exercised'
    WHEN lanname = 'sql' AND prokind = 'f' THEN 'not counted'
    ELSE 'not exercised' END
  FROM pg_proc p JOIN pg_namespace n ON n.oid = pronamespace JOIN pg_language l ON l.oid = prolang
  WHERE nspname NOT IN ('pg_catalog', 'information_schema', 'tsql')`;

/**
 * Turns on PostgreSQL's call statistics, which need no change to the code under test. Gives a function that says which
 * routines were entered, or undefined if this user may not turn them on.
 */
export async function watchCalls(
  connection: Connection,
): Promise<((objects: readonly ProjectObject[]) => Promise<Coverage['routines']>) | undefined> {
  const { rows } = await connection.query('SHOW track_functions');
  try {
    if (rows[0]?.[0] === 'none') await connection.query(`SET track_functions = 'pl'`);
  } catch (error) {
    if (isDatabaseError(error)) return undefined;
    throw error;
  }
  return async (objects) => {
    const states = new Map<string, unknown[]>();
    for (const [schema, name, state] of (await connection.query(ROUTINES)).rows)
      addTo(states, `${schema}\0${name}`, state);
    const routines = objects.filter(({ kind }) => kind === 'procedure' || kind === 'function' || kind === 'trigger');
    return new Map(
      routines.map((object) => {
        const own = targetsOf(object).flatMap(({ schema = 'public', name }) => states.get(`${schema}\0${name}`) ?? []);
        return [
          object.key,
          (['exercised', 'not counted'] as const).find((state) => own.includes(state)) ?? 'not exercised',
        ];
      }),
    );
  };
}
