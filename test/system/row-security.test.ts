import { convert, run } from '../../src/index';
import { QUIET, installer } from '../migration/support';
import { describeOnServer, useDatabase } from '../support/database';

const OPTIONS = { dialect: 'mssql' } as const;

const TABLES = `
  create table Note (Id int identity primary key, TenantId int)
  insert Note values (1), (2), (2)
  grant select, insert, update on Note to public
  go
  create function dbo.Mine (@t int) returns table with schemabinding
  as return select 1 as ok where @t = cast(session_context(N'tenant') as int)
  go
  create view Notes as select Id from Note
  go
  grant select on Notes to public
  go
  `;

const POLICY = `
  if not exists (select * from sys.security_policies where name = 'Tenants')
    create security policy Tenants add filter predicate dbo.Mine(TenantId) on dbo.Note,
      add block predicate dbo.Mine(TenantId) on dbo.Note after update
  go
  `;

test('a policy is one object of the report, whatever the order of the files', async () => {
  const { report } = await convert(['alter security policy Tenants with (state = off)', POLICY, TABLES], OPTIONS);
  expect(report.objects.filter(({ kind }) => kind === 'statement')).toMatchObject([
    { name: 'Tenants', status: 'review' },
  ]);
});

test.each([
  ['on a missing table', POLICY.replaceAll('dbo.Note', 'dbo.Gone'), /no table named dbo.Gone/],
  ['on a view', POLICY.replaceAll('(TenantId) on dbo.Note', '(Id) on dbo.Notes'), /view cannot have/],
  [
    'that reads its own table',
    `create function dbo.Own (@t int) returns table as return select 1 as ok from dbo.Note where Id = @t\ngo\n${POLICY.replaceAll('Mine', 'Own')}`,
    /reads Note, which it filters/,
  ],
])('a predicate %s is manual', async (_, policy, message) => {
  const { report } = await convert(TABLES + policy, OPTIONS);
  expect(report.objects.find(({ name }) => name === 'Tenants')?.status).toBe('manual');
  expect(JSON.stringify(report)).toMatch(message);
});

describeOnServer('an installed policy', () => {
  const database = useDatabase();
  const install = installer(database, OPTIONS);
  const count = async (from: string) => Number((await database.rows(`SELECT count(*) FROM ${from}`))[0][0]);
  const asTenant = (id: number) => database.rows(`SELECT tsql.sp_set_session_context('public', 'tenant', '${id}')`);

  afterEach(() => database.rows('RESET ROLE'));

  test.each([
    ['a user', 'SET ROLE pg_monitor'],
    ['the table’s owner', 'ALTER TABLE note OWNER TO pg_monitor; SET ROLE pg_monitor'],
  ])('binds the plain SQL of %s', async (_, become) => {
    expect(await install(TABLES + POLICY)).toMatchObject(QUIET);
    await database.rows(become);
    await asTenant(1);
    expect([await count('note'), await count('notes')]).toEqual([1, 1]);
    expect(await database.rows('INSERT INTO note (tenantid) VALUES (2) RETURNING id::text')).toEqual([['4']]);
    await expect(database.rows('UPDATE note SET tenantid = 2 WHERE id = 1')).rejects.toThrow(/block predicate/);
    await asTenant(2);
    expect(await count('note')).toBe(3);
  });

  test('that comes after a superuser’s code names that code', async () => {
    await install(TABLES);
    const events = [];
    for await (const event of run(`select count(*) from Note\ngo\n${POLICY}`, { ...OPTIONS, database: database.url }))
      if (event.type === 'rows' || event.type === 'notice' || event.type === 'error') events.push(event);
    expect(events).toMatchObject([{ rows: [['3']] }, { text: expect.stringMatching(/converted again: Notes\./) }]);
  });

  test('comes and goes with new code, and binds a later run', async () => {
    await install(TABLES);
    expect(await install(TABLES + POLICY, ['part=code'])).toMatchObject(QUIET);
    expect(await install(TABLES + POLICY, ['part=code'])).toMatchObject(QUIET);
    const rows = [];
    for await (const event of run('select count(*) from Note', { ...OPTIONS, database: database.url }))
      if (event.type === 'rows') rows.push(...event.rows);
    expect([rows, await count('notes')]).toEqual([[['0']], 0]);
    expect(await install(`${TABLES}${POLICY}drop security policy Tenants`, ['part=code'])).toMatchObject(QUIET);
    expect(await count('notes')).toBe(3);
  });
});
