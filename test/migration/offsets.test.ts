import { appendFileSync, cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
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

test('a stale override that says timestamptz keeps that mapping too', async () => {
  const overrides = folderWith({ 'tables/t.sql': '-- Source fingerprint: 0\nCREATE TABLE t (at timestamptz);' });
  const source =
    'create table t (at datetimeoffset)\ngo\ncreate procedure p @at datetimeoffset as insert t values (@at)';
  const conversion = await convert(source, { dialect: 'mssql', overrides });
  expect(conversion.files().get('procedures/p.sql')).toContain('p_at timestamptz');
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

  test('a new database takes a timestamptz from a program that binds one, and gives it one back', () =>
    withDatabase(async (url, client, rows) => {
      const cwd = releasedProject();
      const since = `create procedure Since @from datetimeoffset = '2020-01-02' as
        select Id, object_name(@@procid) as Me from Visit where At >= @from order by Id\ngo\ngrant execute on Since to public`;
      appendFileSync(join(cwd, 'app.sql'), since);
      await tsql2pg(['convert'], { cwd });
      expect(await psql(url, ['-f', 'out/install.sql'], { cwd })).toMatchObject(QUIET);
      const day = (number: number) => new Date(Date.UTC(2020, 0, number, 8));
      await client.query(`CREATE VIEW ours AS SELECT later('2020-01-01 08:00Z'::timestamptz)`);
      expect(await psql(url, ['-v', 'part=code', '-f', 'out/install.sql'], { cwd })).toMatchObject(QUIET);
      expect(await rows('TABLE ours')).toEqual([[day(2)]]);

      const added = await client.query('CALL addvisit(1, $1::timestamptz)', [day(1)]);
      expect(added.rows).toEqual([{ p_next: day(2), return_status: 0 }]);
      const listed = await client.query('SELECT at FROM addvisit_rows(p_at => $1::timestamptz, p_id => 2)', [day(2)]);
      expect(listed.rows).toEqual([{ at: day(2) }, { at: day(2) }]);
      expect(await rows('SELECT * FROM since_rows()')).toEqual([[2, 'Since']]);
      expect(await rows('SELECT * FROM since_rows(now())')).toEqual([]);
      const next = async (id: number, at: Date | string) => (await call(client, 'AddVisit', { id, at })).outputs.next;
      expect(new Date(String(await next(3, day(3))))).toEqual(day(4));
      expect(await next(4, '2020-01-04 03:00 America/New_York')).toBe('2020-01-05 03:00:00-05');
      expect(await next(0, '2019-01-01 10:00:00+02')).toBe('2019-01-02 10:00:00+02');

      const input = `declare @name sysname = 'Since' exec @name '2020-01-04'
        select count(*) from sys.procedures
        revoke execute on Since from public
        go
        alter procedure Since @until datetimeoffset as select count(*) from Visit where At < @until
        go
        exec sp_rename 'AddVisit', 'Visited' drop procedure Visited`;
      const run = await tsql2pg(['run', '-', '--format', 'json', '--database', url], { cwd, input });
      expect(run.stdout).not.toContain('"error"');
      expect(run.stdout).toContain('[["4","Since"]]');
      expect(run.stdout).toContain('[["2"]]');
      expect(await rows('SELECT * FROM since_rows(p_until => now())')).toEqual([[5]]);
      expect(await rows(`SELECT FROM pg_proc WHERE proname IN ('addvisit', 'visited')`)).toEqual([]);
    }));

  test('an override of a procedure that was written for timestamptz works in a new database', () =>
    withDatabase(async (url, _, rows) => {
      const cwd = releasedProject();
      mkdirSync(join(cwd, 'overrides/procedures'), { recursive: true });
      writeFileSync(join(cwd, 'overrides/procedures/addvisit.sql'), RELEASED['out/procedures/addvisit.sql']);
      await tsql2pg(['convert', '--overrides', 'overrides'], { cwd });
      expect(readFiles(join(cwd, 'out'))['report.json']).not.toContain('override-stale');
      expect(await psql(url, ['-f', 'out/install.sql'], { cwd })).toMatchObject(QUIET);
      expect(await rows(`CALL addvisit(1, '2020-01-01 10:00+02')`)).toEqual([[new Date('2020-01-02T08:00Z'), 0]]);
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
