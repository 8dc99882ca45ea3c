import type { TestDatabase } from './database';

/** Has the converted procedure explain its query in place of opening a cursor over it. */
export async function planOf(db: TestDatabase, procedure: string): Promise<string> {
  const [[definition]] = (await db.rows('SELECT pg_get_functiondef($1::regproc)', [procedure])) as [[string]];
  const explaining = definition.replace(
    /OPEN \w+ (?:NO )?(?:SCROLL )?FOR\s([^;]+);[^]*END/,
    "DECLARE plan json; BEGIN FOR plan IN EXPLAIN (FORMAT JSON) $1 LOOP PERFORM set_config('test.plan', plan::text, false); END LOOP; END; END",
  );
  expect(explaining).not.toBe(definition);
  await db.connection.query(`${explaining}; CALL ${procedure}()`);
  return String(await db.rows("SELECT current_setting('test.plan')"));
}

/** The index must give the order where the query `sorts`, and otherwise find the rows. */
export async function expectIndexUse(db: TestDatabase, procedure: string, index: string, sorts: boolean) {
  const plan = await planOf(db, procedure);
  expect(plan).toMatch(new RegExp(`"Index Name": "\\w*${index}"`));
  expect(plan).not.toContain('Seq Scan');
  expect(plan).toMatch(sorts ? /^(?![^]*"Sort")/ : /"Index Cond"/);
}
