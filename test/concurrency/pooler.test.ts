import { join } from 'node:path';
import { Client, Pool } from 'pg';
import { call } from '../../src/runtime-shims';
import { describeIf } from '../apps/programs';
import { folderWith, psql, tsql2pg } from '../support/cli';
import { describeOnServer, useDatabase } from '../support/database';
import { PGBOUNCER, startPgbouncer } from '../support/pgbouncer';
import { installTsql } from '../support/tsql';

const MICROSOFT = `
create table Entry (Id int identity primary key, Tenant int)
go
create procedure SignIn @tenant int as
exec sp_set_session_context 'tenant', @tenant, 1
set context_info 0x2a
go
create procedure Whoami as select session_context(N'tenant') as tenant, substring(context_info(), 1, 1) as info
go
create procedure Undo as begin tran; insert Entry values (0); exec SignIn 9; rollback
go
create procedure Hold as exec sp_getapplock 'nightly', 'Exclusive', 'Session'
go
create procedure Exclusively as
exec sp_getapplock 'nightly', 'Exclusive', 'Session'
declare @status int
exec @status = sp_releaseapplock 'nightly', 'Session'
return @status
go
create procedure Complain as raiserror('No', 16, 1)
go
create procedure Nap as print 'yawn' waitfor delay '00:00:20'
go
create procedure Append as insert Entry values (1)
go
create procedure LastId as select @@identity as id
go
create procedure Seed as declare @r float = rand(1)
go
create procedure Work @n int as
set rowcount 1
set datefirst 3
set lock_timeout 5
create table #work (n int)
insert #work values (@n)
declare @more table (n int)
insert @more select n from #work
select count(*) as n from @more
if @n = 0 select 1 / @n
go
create procedure Job as
set datefirst 3
begin tran
insert Entry values (2)
commit
select 1 / (case when @@identity > 0 then 0 end)`;

const SYBASE = `
use office
go
create procedure introduce as set clientname 'ann'
go
use master
go
create procedure sp_where as select db_name()
go
use office
go
create procedure locate as exec sp_where`;

/** All that one client could leave for the next. */
const LEFT_BEHIND = `
  SELECT name FROM unnest('{collected,kept,identity,listen,options,rand,temporaries,clientname,database}'::text[]) AS name
  WHERE tsql.state('tsql.' || name) IS NOT NULL
  UNION ALL SELECT 'lock_timeout' WHERE current_setting('lock_timeout') <> '0'
  UNION ALL SELECT 'role' WHERE current_setting('role') <> 'none'
  UNION ALL SELECT name FROM pg_prepared_statements
  UNION ALL SELECT 'a lock' FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()`;

describeOnServer('behind pgbouncer in transaction mode', () => {
  describeIf(PGBOUNCER)('with tsql.pooled on', () => {
    const database = useDatabase({ keep: true });
    const clients: Client[] = [];
    let pooler: Awaited<ReturnType<typeof startPgbouncer>>;

    async function connect(pool = 'pooled') {
      const client = new Client(pooler.urlOf(pool));
      clients.push(client);
      await client.connect();
      return client;
    }
    const leftBehind = async (pool?: string) =>
      (await (await connect(pool)).query(LEFT_BEHIND)).rows.map(({ name }) => name);

    beforeAll(async () => {
      await installTsql(database, MICROSOFT, {
        dialect: 'mssql',
        heed: ['@@identity'],
        routines: { job: { realCommits: true } },
      });
      await installTsql(database, SYBASE);
      pooler = await startPgbouncer(database.url, {
        pooled: 'SET tsql.pooled = on',
        listening: 'SELECT tsql.listen(); SET tsql.pooled = on',
        plain: 'SELECT 1',
      });
    });
    afterEach(() => Promise.all(clients.splice(0).map((client) => client.end())));
    afterAll(() => pooler?.stop());

    test('without it, the next client has the last one’s state', async () => {
      await (await connect('plain')).query('CALL signin(7); CALL hold(); SELECT tsql.listen()');
      const left = await leftBehind('plain');
      await (await connect('plain')).query('DISCARD ALL');
      expect(left).toEqual(['kept', 'listen', 'a lock']);
    });

    test.each([
      'CALL signin(7)',
      'CALL undo()',
      'CALL hold()',
      'SELECT tsql.listen()',
      'CALL append()',
      'CALL seed()',
      'CALL work(1)',
      `SELECT tsql.execute_as(current_schema(), 'login', 'pg_monitor')`,
      'CALL office.introduce()',
      'CALL office.locate()',
      `SELECT tsql.call('Complain'), tsql.call('Work', '[1]')`,
      `SELECT tsql.call('SignIn', '[7]')`,
    ])('%s leaves nothing for the next client', async (statement) => {
      await (await connect()).query(statement);
      expect(await leftBehind()).toEqual([]);
    });

    test.each(['CALL work(0)', 'CALL job()', `SELECT tsql.call('Complain'), tsql.call('Work', '[0]')`])(
      '%s leaves nothing when it fails',
      async (statement) => {
        await expect((await connect()).query(statement)).rejects.toThrow(/by zero/);
        expect(await leftBehind()).toEqual([]);
      },
    );

    test('tsql.call leaves nothing of its own even without it, or when it is cancelled', async () => {
      const client = await connect('plain');
      await client.query(`SELECT tsql.call('Complain')`);
      await expect(client.query(`SET LOCAL statement_timeout = 300; SELECT tsql.call('Nap')`)).rejects.toMatchObject({
        code: '57014',
      });
      expect(await leftBehind('plain')).toEqual([]);
    });

    test('a client can turn it on for its own transaction', async () => {
      await (await connect('plain')).query('BEGIN; SET LOCAL tsql.pooled = on; CALL signin(7); CALL hold(); COMMIT');
      expect(await leftBehind('plain')).toEqual([]);
    });

    test('each transaction has its own context, even under a read-only key', async () => {
      const tenantOf = async (tenant: number) => {
        const client = await connect();
        await client.query('BEGIN');
        await call(client, 'SignIn', [tenant]);
        const { resultSets } = await call(client, 'Whoami');
        await client.query('COMMIT');
        return resultSets[0].rows[0];
      };
      const tenants = [1, 2, 3, 4];
      expect(await Promise.all(tenants.map(tenantOf))).toEqual(
        tenants.map((tenant) => ({ tenant: String(tenant), info: Buffer.of(42) })),
      );
    });

    test('context and @@identity last through a converted rollback, to the end of the transaction', async () => {
      const client = await connect();
      await client.query('BEGIN; CALL undo()');
      expect((await client.query('SELECT tenant FROM whoami_rows()')).rows).toEqual([{ tenant: '9' }]);
      expect((await client.query('SELECT id > 0 AS known FROM lastid_rows()')).rows).toEqual([{ known: true }]);
      await client.query('COMMIT');
    });

    test('a session’s application lock excludes others until the transaction ends', async () => {
      const tryLock = () => database.rows(`SELECT tsql.sp_getapplock('public', 'nightly', 'Exclusive', NULL, 0)`);
      const client = await connect();
      await client.query('BEGIN; CALL hold()');
      expect(await tryLock()).toEqual([['-1']]);
      await client.query('COMMIT');
      expect(await tryLock()).toEqual([['0']]);
      expect(await call(client, 'Exclusively')).toMatchObject({ status: 0, errors: [], messages: [] });
    });

    test('a client listens for its transaction, or the pool for all', async () => {
      const client = await connect();
      await client.query('BEGIN; SELECT tsql.listen(); CALL complain(); COMMIT');
      await expect(client.query('CALL complain()')).rejects.toThrow('Msg 50000: No');
      const listening = await connect('listening');
      await listening.query('SELECT 1');
      expect((await listening.query('CALL complain()')).rows).toEqual([{ return_status: -6 }]);
    });

    test('the runtime calls through it, and refuses a procedure that really commits', async () => {
      const pool = new Pool({ connectionString: pooler.urlOf('pooled'), max: 4 });
      try {
        const results = await Promise.all([1, 2, 3, 4, 5, 6].map((n) => call(pool, 'Work', [n])));
        expect(results.map(({ resultSets }) => resultSets[0].rows)).toEqual(Array(6).fill([{ n: 1 }]));
        await expect(call(pool, { name: 'job', realCommits: true })).rejects.toThrow('needs a connection of its own');
      } finally {
        await pool.end();
      }
      expect(await leftBehind()).toEqual([]);
    });

    test('run and install.sql refuse to start', async () => {
      const cwd = folderWith({ 'a.sql': 'create table fresh (n int)' });
      const url = pooler.urlOf('pooled');
      await tsql2pg(['convert', 'a.sql', '-o', 'out'], { cwd });
      for (const { status, stderr } of [
        await tsql2pg(['run', 'a.sql', '--database', url], { cwd }),
        await psql(url, ['-f', join(cwd, 'out', 'install.sql')]),
      ]) {
        expect(stderr).toContain('needs a connection of its own');
        expect(status).not.toBe(0);
      }
      expect(await database.rows(`SELECT to_regclass('fresh')`)).toEqual([[null]]);
    });
  });
});
