import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { Client } from 'pg';
import { describeOnServer, useDatabase } from '../support/database';
import { installTsql } from '../support/tsql';

/**
 * A race is T-SQL, which is installed after the text at the top of its file, and then lines of PostgreSQL:
 *
 *     -- => first CALL …          runs, and stays uncommitted
 *     -- => waits CALL …          starts next, and must wait. `passes` is for one that must not.
 *     -- => meanwhile CALL …      if given, runs in the first transaction, which then commits
 *     -- => refused TEXT          if given, the second must fail with this in its message
 *     -- => then SELECT … => JSON rows
 *
 * The rows are those of one call after the other. `-- options: JSON` gives options besides the file's dialect.
 */
function racesIn(file: string) {
  const [header = '', ...sections] = readFileSync(file, 'utf8').split(/^-- case: /m);
  return sections.map((section) => {
    const line = (key: string) => new RegExp(`^-- ${key} (.*)$`, 'm').exec(section)?.[1];
    const [title, ...sql] = section.split('\n');
    const [query, rows] = line('=> then').split(/ => (?=\[)/);
    return {
      title,
      source: header + sql.join('\n'),
      options: { dialect: basename(file, '.sql'), ...JSON.parse(line('options:') ?? '{}') },
      first: line('=> first'),
      second: line('=> waits') ?? line('=> passes'),
      meanwhile: line('=> meanwhile'),
      query,
      expected: { waits: line('=> waits') !== undefined, refusal: line('=> refused'), rows: JSON.parse(rows) },
    };
  });
}

const FOLDER = join(__dirname, 'races');
const RACES = readdirSync(FOLDER).flatMap((name) => racesIn(join(FOLDER, name)));

describeOnServer('two connections', () => {
  const database = useDatabase();
  let other: Client;

  beforeEach(async () => {
    other = new Client({ connectionString: database.url });
    await other.connect();
  });
  afterEach(() => other.end());

  const isBlocking = async () =>
    (await database.rows('SELECT FROM pg_locks WHERE NOT granted AND pg_backend_pid() = ANY (pg_blocking_pids(pid))'))
      .length > 0;

  test.each(RACES)('$title', async ({ source, options, first, second, meanwhile, query, expected }) => {
    await installTsql(database, source, options);
    await database.rows(`BEGIN; ${first}`);
    let hasEnded = false;
    const outcome = other
      .query(second)
      .then(
        () => undefined,
        (error) => error.message,
      )
      .finally(() => (hasEnded = true));
    while (!hasEnded && !(await isBlocking()));
    const waits = !hasEnded;
    await database.rows(`${meanwhile ?? ''}; COMMIT`);
    const refusal = await outcome;
    const rows = (await database.rows(query)).map((row) => row.map(Number));
    expect({ waits, refusal, rows }).toEqual({
      ...expected,
      refusal: expected.refusal && expect.stringContaining(expected.refusal),
    });
  });

  test('a transaction that checks more keys than the server has locks takes the table', async () => {
    await installTsql(
      database,
      `
create table seen (n int primary key)
go
create proc see @n int as if not exists (select * from seen where n = @n) insert seen values (@n)
go
create proc see_all @n int as while @n > 0 begin exec see @n select @n = @n - 1 end`,
    );
    await database.rows('BEGIN; CALL see_all(2000)');
    const [[held]] = await database.rows(
      "SELECT count(*) FROM pg_locks WHERE pid = pg_backend_pid() AND locktype = 'advisory'",
    );
    expect(Number(held)).toBeLessThan(1000);
    const second = other.query('CALL see(1)');
    while (!(await isBlocking()));
    await database.rows('COMMIT');
    await second;
    expect(await database.rows('SELECT count(*) FROM seen')).toEqual([['2000']]);
  });
});
