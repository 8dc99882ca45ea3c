import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import { compileOptions } from '../../../src/api/options';
import { varchar } from '../../../src/dialect/types';
import { openBackend } from '../../../src/gateway/backend';
import { describeOnServer } from '../../support/database';
import { ask } from '../../support/served';
import { runTsql } from '../../support/tsql';
import { answers, rowsOf, scalar, useBackend } from './support';

describeOnServer('connections of the gateway', () => {
  const gateway = useBackend();
  const { database } = gateway;

  async function waitUntil(condition: string) {
    while (
      (
        await database.rows(
          `SELECT EXISTS (SELECT FROM pg_stat_activity WHERE datname = current_database() AND ${condition})`,
        )
      )[0][0] === 'f'
    )
      await setTimeout(20);
  }

  test('have the rights of their own login, whoever has sent the same text', async () => {
    const user = `tsql2pg_gateway_${randomBytes(4).toString('hex')}`;
    const owner = await gateway.connect();
    await answers(
      owner,
      'create table secret (a int) insert secret values (7)',
      'create proc p as select a + 1 from secret',
    );
    await database.rows(`CREATE ROLE ${user} LOGIN PASSWORD 'pw'; GRANT EXECUTE ON PROCEDURE p TO ${user}`);
    const guest = await gateway.connect({ user, password: 'pw' });
    for (const [session, rows] of [
      [owner, [['7']]],
      [guest, [['Msg 10330']]],
    ] as const)
      expect(await rowsOf(session, 'select a from secret where a = 7')).toEqual(rows);
    expect(await rowsOf(guest, 'exec p create table #t (a int) insert #t values (1) select a from #t')).toEqual([
      ['8'],
      ['1'],
    ]);
    expect(await rowsOf(owner, 'select a from #t')).toEqual([['Msg 208']]);
    expect(await rowsOf(guest, 'use master checkpoint select 1')).toEqual([['1']]);
    await guest.close();
    await database.rows(`DROP OWNED BY ${user}; DROP ROLE ${user}`);
  });

  test.each([{ user: '' }, { user: 'tsql2pg_nobody' }, { database: 'nowhere' }])(
    'refuse the login %j',
    async (login) => {
      const { session, messages } = await gateway.logIn(login);
      expect([session, messages.at(-1)?.number]).toEqual([undefined, 4002]);
    },
  );

  test('see the definitions that others commit, and no others', async () => {
    const [reader, writer] = [await gateway.connect(), await gateway.connect()];
    const read = () => rowsOf(reader, 'select * from t');
    expect(await read()).toEqual([['Msg 208']]);
    await answers(writer, 'begin tran create table t (a int) insert t values (1)', 'select * from t');
    expect(await read()).toEqual([['Msg 208']]);
    await ask(writer, 'commit');
    expect(await read()).toEqual([['1']]);
    await database.rows('ALTER TABLE t ADD b integer DEFAULT 2');
    await setTimeout(1100);
    expect(await read()).toEqual([['1', '2']]);
    await runTsql(database, `drop table t\ngo\nselect c = 'new' into t`);
    await setTimeout(1100);
    expect(await read()).toEqual([['new']]);
  });

  test('know an object whose name is too long for PostgreSQL', async () => {
    const [session, name] = [await gateway.connect(), 'long_'.repeat(20)];
    await ask(session, `create table ${name} (a char(1)) insert ${name} values ('7')`);
    expect(await rowsOf(session, `select a + a from ${name}`)).toEqual([['77']]);
  });

  test.each([
    [
      ['begin tran drop table #t', 'select a = 4, b = 5 into #t', 'rollback'],
      ['77', '7', '1'],
    ],
    [
      ['begin tran alter table #t drop b', 'select * from #t', 'rollback'],
      ['77', '7', '1'],
    ],
    [['if 1 = 0 alter table #t add c int null if 1 = 1 alter table #t add d int default 3'], ['77', '7', '1', '3']],
    [
      ['drop table #t', 'select a = 4, b = 5 into #t'],
      ['8', '4', '5'],
    ],
  ])('read a #table as it stands after %j', async (batches, row) => {
    const session = await gateway.connect();
    await answers(session, `create table #t (a char(1), b int) insert #t values ('7', 1)`, ...batches);
    expect(await rowsOf(session, 'select a + a, * from #t')).toEqual([row]);
  });

  test('refuse a value that PostgreSQL cannot hold, and go on', async () => {
    const session = await gateway.connect();
    const send = (value: string) =>
      rowsOf(session, { kind: 'batch', text: 'print @p select @p', parameters: [scalar(varchar(9), value)] });
    expect([await send('a\ud83d'), await send('a\0'), await send('a😀')].flat(2)).toEqual([
      'Msg 2402',
      'Msg 2402',
      'a😀',
    ]);
  });

  test('keep their transaction after a batch that is too much for the converter', async () => {
    const session = await gateway.connect();
    await ask(session, 'begin tran');
    expect(await rowsOf(session, `select 1${',1'.repeat(100_000)}`)).toEqual([['Msg 701']]);
    expect(await rowsOf(session, `select 1${'+1'.repeat(20_000)}`)).toEqual([['Msg 0']]);
    expect(await rowsOf(session, `select @@trancount, char_length('${'x'.repeat(300_000)}')`)).toEqual([
      ['1', '300000'],
    ]);
  });

  test('can cancel a bulk copy that waits for its table', async () => {
    const [holder, loader] = [await gateway.connect(), await gateway.connect()];
    await answers(holder, 'create table t (a int)', `create trigger g on t for insert as print 'x'`);
    await ask(holder, 'begin tran insert t values (1)');
    const rows = (async function* () {
      yield [['2']];
    })();
    const loading = answers(loader, { kind: 'bulk-insert', table: 't', columns: ['a'], rows });
    await waitUntil(`wait_event = 'relation'`);
    loader.cancel();
    await loading;
    await ask(holder, 'commit');
    expect(await rowsOf(loader, 'select a from t')).toEqual([['1']]);
  });

  test('say once that procedures were installed without their counts', async () => {
    const session = await gateway.connect();
    await answers(session, 'create table t (a int)', 'create proc own as insert t values (1)');
    expect(await answers(session, 'exec own')).toContain('inner insert 1');
    await runTsql(database, `create proc quiet as set nocount on delete t\ngo\ncreate proc plain as delete t`);
    await ask(session, 'exec quiet');
    expect(gateway.warnings).toEqual([]);
    await answers(session, 'exec plain', 'exec plain select 1');
    expect(gateway.warnings).toEqual([expect.stringMatching(/plain .* --heed counts/)]);
  });

  test('are cut if the server falls silent as the gateway stops', async () => {
    const url = new URL(database.url);
    const [host, port] = [url.hostname, Number(url.port || 5432)];
    const sockets: Socket[] = [];
    let isSilent = false;
    const relay = createServer((near) => {
      sockets.push(near.on('error', () => undefined));
      if (isSilent) return;
      const far = connect(port, host).on('error', () => undefined);
      sockets.push(far);
      near.pipe(far).pipe(near);
    });
    await once(relay.listen(0, '127.0.0.1'), 'listening');
    url.host = `127.0.0.1:${(relay.address() as AddressInfo).port}`;
    const backend = await openBackend({ compile: compileOptions({}), target: { url: url.href } });
    const { session } = await backend.logIn({
      user: decodeURIComponent(url.username),
      password: decodeURIComponent(url.password),
    });
    isSilent = true;
    for (const socket of sockets) socket.unpipe();
    const running = ask(session!, 'select 1').catch((error) => error.message);
    await backend.close();
    expect(await running).toMatch(/Lost the connection/);
    for (const socket of sockets) socket.destroy();
    relay.close();
  });

  test('hold no transaction while idle, and keep the locks that a hint asks for', async () => {
    const [first, second] = [await gateway.connect(), await gateway.connect()];
    await answers(first, 'create table t (k int primary key, v int) insert t values (1, 1)', 'select 1 select 2');
    expect(
      await database.rows(
        `SELECT state FROM pg_stat_activity WHERE datname = current_database() AND state LIKE 'idle in%'`,
      ),
    ).toEqual([]);
    await answers(first, 'begin tran', 'select v from t holdlock where k = 1');
    await ask(second, 'set lock nowait');
    expect(await rowsOf(second, 'update t set v = 2 where k = 1')).toEqual([['Msg 12205']]);
  });

  test('learn of a deadlock, which ends the batch and its transaction', async () => {
    const [first, second] = [await gateway.connect(), await gateway.connect()];
    await ask(first, 'create table t (k int primary key) insert t values (1) insert t values (2)');
    await ask(first, 'begin tran delete t where k = 1');
    await ask(second, 'begin tran delete t where k = 2');
    const cross = async (session: typeof first, k: number) =>
      [
        ...(await rowsOf(session, `delete t where k = ${k} select 'went on'`)),
        ...(await rowsOf(session, 'select @@error, @@trancount')),
      ].join(' ');
    expect((await Promise.all([cross(first, 2), cross(second, 1)])).sort()).toEqual(['Msg 1205 1205,0', 'went on 0,1']);
  });

  test('keep what came before a cancel, and roll back when they close', async () => {
    const session = await gateway.connect();
    await ask(session, 'create table t (a int)');
    const running = answers(session, `insert t values (1) waitfor delay '00:10:00' insert t values (2)`);
    await waitUntil(`wait_event = 'PgSleep'`);
    expect(await database.rows('SELECT a FROM t')).toEqual([['1']]);
    session.cancel();
    expect(await running).toEqual(['insert 1']);

    const inTransaction = answers(session, `begin tran insert t values (5) waitfor delay '00:10:00'`);
    await waitUntil(`wait_event = 'PgSleep'`);
    session.cancel();
    await inTransaction;
    expect(await rowsOf(session, 'select max(a) from t rollback')).toEqual([['5']]);

    const dropped = answers(session, `begin tran insert t values (3) waitfor delay '00:10:00' commit`);
    await waitUntil(`wait_event = 'PgSleep'`);
    await session.close();
    await dropped;
    expect(await database.rows('LOCK t; SELECT a FROM t')).toEqual([['1']]);
  });

  test.each(['select a, b from big', 'exec p'])('read %s only as fast as the client does', async (text) => {
    const session = await gateway.connect();
    await database.rows(
      `CREATE VIEW big AS SELECT generate_series(1, 100000) AS a, repeat('x', 200)::varchar(200) AS b`,
    );
    await ask(session, 'create proc p as select a, b from big');
    let rows = 0;
    const stuck = new Promise<void>(() => undefined);
    const running = session.execute({ kind: 'batch', text }, (event) => {
      if (event.kind === 'rows') rows += event.rows.length;
      return stuck;
    });
    await waitUntil(`wait_event = 'ClientWrite'`);
    await setTimeout(100);
    expect(rows).toBeLessThan(5000);
    session.cancel();
    await running;
    expect(await rowsOf(session, 'select 1')).toEqual([['1']]);
  });

  test('are lost one at a time to a notice that cannot be read', async () => {
    const [first, second] = [await gateway.connect(), await gateway.connect()];
    await ask(first, 'create table t (a int)');
    await database.rows(`CREATE FUNCTION noisy() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE INFO 'no JSON' USING ERRCODE = 'TS100'; RETURN NULL; END $$;
      CREATE TRIGGER noisy AFTER INSERT ON t EXECUTE FUNCTION noisy()`);
    await expect(ask(first, 'insert t values (1)')).rejects.toThrow(/could not be read/);
    expect(await rowsOf(second, 'select 1')).toEqual([['1']]);
  });

  test('log each distinct batch that did not convert, once', async () => {
    const session = await gateway.connect();
    await answers(session, `dbcc checktable('first')`, `dbcc checktable('second')`, 'select 1');
    expect(gateway.log).toEqual([{ text: 'dbcc checktable(?)', codes: ['administrator-task'] }]);
  });
});
