import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { Client } from 'pg';
import { convert } from '../../src';
import { call } from '../../src/runtime-shims';
import { folderWith, psql, readFiles, tsql2pg } from '../support/cli';
import { createDatabase, describeOnServer } from '../support/database';
import { QUIET } from './support';

const FIXTURE = join(__dirname, 'timestamptz-release');
const RELEASED = JSON.parse(gunzipSync(readFileSync(join(FIXTURE, 'out.json.gz'))).toString());

function releasedProject() {
  const folder = folderWith(RELEASED);
  cpSync(FIXTURE, folder, { recursive: true });
  return folder;
}

async function withDatabase(
  use: (url: string, client: Client, rows: (sql: string) => Promise<unknown[][]>) => Promise<void>,
) {
  const database = await createDatabase();
  const client = new Client(database.url);
  await client.connect();
  try {
    await client.query(`SET TimeZone = 'Asia/Kolkata'`);
    await use(database.url, client, async (text) => (await client.query({ text, rowMode: 'array' })).rows);
  } finally {
    await client.end();
    await database.drop();
  }
}

test('an override of a table with a timestamptz stays fresh, and keeps that mapping', async () => {
  const cwd = releasedProject();
  mkdirSync(join(cwd, 'overrides/tables'), { recursive: true });
  writeFileSync(join(cwd, 'overrides/tables/visit.sql'), `${RELEASED['out/tables/visit.sql']}-- Ours.\n`);
  expect(await tsql2pg(['convert', '--overrides', 'overrides'], { cwd })).toMatchObject({ status: 0 });
  const output = readFiles(join(cwd, 'out'));
  expect(output['report.json']).not.toContain('override-stale');
  expect(output['report.json']).toContain('offset-dropped');
  expect(output['procedures/addvisit.sql']).toContain('p_at timestamptz');
});

describeOnServer('datetimeoffset', () => {
  test('a database that has it as timestamptz keeps its rows, types and callers through an upgrade', () =>
    withDatabase(async (url, client, rows) => {
      const cwd = releasedProject();
      expect(await psql(url, ['-f', 'out/install.sql'], { cwd })).toMatchObject(QUIET);
      await client.query(`CALL addvisit(1, '2020-01-01 10:00+02'::timestamptz)`);
      const stored = () => rows(`SELECT v::text, pg_typeof(at)::text FROM visit AS v WHERE id = 1`);
      const before = await stored();
      await client.query('CREATE MATERIALIZED VIEW ours AS SELECT at FROM latest');

      await tsql2pg(['convert'], { cwd });
      const upgrade = () => psql(url, ['-v', 'part=code', '-f', 'out/install.sql'], { cwd });
      expect(await upgrade()).toMatchObject({ status: 0, stderr: expect.stringContaining('as timestamptz') });
      expect(await upgrade()).toMatchObject({ status: 0 });
      expect(await stored()).toEqual(before);

      const next = new Date('2020-01-03T08:00Z');
      expect(await rows(`CALL addvisit(2, '2020-01-02 10:00+02'::timestamptz)`)).toEqual([[next, 0]]);
      const at = '2020-01-03 08:00:00+00';
      const result = {
        outputs: { next: '2020-01-04 08:00:00+00' },
        resultSets: [
          {
            rows: [
              { At: at, Tokyo: 0 },
              { At: at, Tokyo: 17 },
            ],
          },
        ],
      };
      await client.query(`INSERT INTO slot VALUES ('${at}')`);
      expect(await call(client, 'AddVisit', [3, '2020-01-03 10:00 +02:00'])).toMatchObject(result);
      const [[json]] = await rows(`SELECT tsql.call('AddVisit', '[4, "2020-01-04 10:00 +02:00"]')`);
      expect(json).toMatchObject({ outputs: { next: '2020-01-05 08:00:00+00' } });
      expect(await rows('SELECT at FROM latest')).toEqual([[new Date('2020-01-04T08:00Z')]]);

      const input = `exec AddVisit 5, '2020-01-05' select At, count(*) from Visit where At = '2020-01-01 03:00 -05:00' group by At`;
      const run = await tsql2pg(['run', '-', '--format', 'json', '--database', url], { cwd, input });
      expect(run.stdout).not.toContain('"error"');
      expect(run.stdout).toContain('[["2020-01-01 08:00:00+00:00","1"]]');

      await client.query('SET enable_seqscan = off');
      const plan = await rows(`EXPLAIN SELECT FROM visit WHERE tsql.instant(made) = now()`);
      expect(String(plan)).toMatch(/Index Cond: \(made = /);
    }));

  test('the config can ask for timestamptz in a new database', () =>
    withDatabase(async (_, client) => {
      const conversion = await convert(readFileSync(join(FIXTURE, 'app.sql'), 'utf8'), {
        dialect: 'mssql',
        types: { datetimeoffset: 'timestamptz' },
      });
      await client.query(conversion.script());
      const { rows } = await client.query(`SELECT tsql.call('AddVisit', '[1, "2020-01-01 10:00 +02:00"]')`);
      expect(rows[0].call).toMatchObject({ outputs: { next: '2020-01-02 08:00:00+00' } });
    }));

  test('a new database keeps what plain clients write, and finds it by its moment', () =>
    withDatabase(async (url, client, rows) => {
      const cwd = releasedProject();
      await tsql2pg(['convert'], { cwd });
      expect(await psql(url, ['-f', 'out/install.sql'], { cwd })).toMatchObject(QUIET);
      expect(await psql(url, ['-v', 'part=code', '-f', 'out/install.sql'], { cwd })).toMatchObject(QUIET);

      expect(await rows(`CALL addvisit(1, '2020-01-01T10:00:00.000+02:00')`)).toEqual([
        ['2020-01-02 10:00:00+02:00', 0],
      ]);
      await client.query(
        `INSERT INTO visit (id, at) VALUES (2, '2020-01-02 08:00Z'::timestamptz), (3, '2020-01-03T09:00-05'), (4, '2020-01-04')`,
      );
      await expect(client.query(`INSERT INTO visit (id, at) VALUES (5, '2020-01-01 08:00Z')`)).rejects.toThrow(
        'duplicate key',
      );
      for (const bad of ['2020-02-30 10:00Z', 'yesterday', '2020-01-01 10:00+15'])
        await expect(client.query('INSERT INTO slot VALUES ($1)', [bad])).rejects.toThrow(/out of range|iso_8601/);

      const input = `select At from Visit where At >= '2020-01-01 08:00Z' order by At`;
      const run = await tsql2pg(['run', '-', '--format', 'json', '--database', url], { cwd, input });
      const shown = ['01 10:00:00+02:00', '02 13:30:00+05:30', '03 09:00:00-05:00', '04 00:00:00+00:00'];
      expect(run.stdout).toContain(JSON.stringify(shown.map((text) => [`2020-01-${text}`])));

      await client.query('SET enable_seqscan = off');
      expect(String(await rows(`EXPLAIN SELECT FROM visit WHERE tsql.instant(made) > now()`))).toContain(
        'instant__visit_made',
      );
    }));
});
