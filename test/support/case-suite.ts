import { readdirSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { observed, optionsOf, readCases, type Case } from './cases';
import { SERVER_URL, useDatabase, type TestDatabase } from './database';
import { runServed } from './served';
import { splitAtCalls } from './shipped';
import { runTranslating } from './translated';
import { installTsql, runTsql } from './tsql';

// CASES narrows the run to one folder or file. jest's -t picks cases by title.
const root = resolve(process.env.CASES ?? join(__dirname, '../cases'));
const files = root.endsWith('.sql')
  ? [root]
  : readdirSync(root, { recursive: true, encoding: 'utf8' })
      .filter((name) => name.endsWith('.sql'))
      .sort()
      .map((name) => join(root, name));

const SHARDS = 4;

/** jest gives a test file to one worker, so the case files are dealt out among several test files. */
export function describeShard(shard: number): void {
  const own = files.filter((_, at) => at % SHARDS === shard - 1);
  if (own.length === 0) return test.skip('CASES leaves this shard no file', () => undefined);
  const database = useDatabase();
  describe.each(own.map((file) => relative('.', file)))('%s', (file) => {
    for (const each of readCases(file)) testCase(each, database);
  });
}

function testCase({ title, sql, flags, expected, isRunOnly, shippedFlags = [] }: Case, database: TestDatabase): void {
  const options = optionsOf(flags);
  test(title, async () => {
    expect(expected).not.toEqual([]);
    if (process.env.SERVED)
      return expect(observed(await runServed(database, sql, options), expected)).toEqual(expected);
    const run = SERVER_URL ? runTranslating(database, sql, options, expected) : runTsql(database, sql, options);
    expect(observed(await run, expected)).toEqual(expected);
  });

  const parts = isRunOnly || process.env.SERVED ? undefined : splitAtCalls(sql, options);
  if (!parts) return;
  const shipped = optionsOf([...flags, ...shippedFlags]);
  test(`${title} (as shipped)`, async () => {
    await installTsql(database, parts.definitions, shipped);
    expect(observed(await runTsql(database, parts.calls, shipped), expected)).toEqual(expected);
  });
}
