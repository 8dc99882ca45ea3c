import { join } from 'node:path';
import { convert, run, translate, verify } from '../../src/index';
import { folderWith, readFiles, tsql2pg } from '../support/cli';
import { describeOnServer, useDatabase } from '../support/database';
import { QUIET, installer } from './support';

const OPTIONS = { dialect: 'mssql', realSchemas: true } as const;

const SALES = `
  create schema Sales
  go
  create table Sales.[Order] (Id int identity constraint PK_Order primary key, Total money)
  create index ByTotal on Sales.[Order] (Total)
  go
  create procedure Sales.Place @total money as insert [Order] values (@total) select count(*) as n from [Order]
  go
  `;

const NAMESAKES = `
  create table [Order] (Id int constraint PK_Order primary key)
  create table Buying.Bill (Id int, Total money)
  create index ByTotal on Buying.Bill (Total)
  go
  create procedure Place as insert [Order] values (1)
  go
  `;

async function filesOf(source: string, options = {}) {
  const output = join(folderWith(), 'out');
  await convert(source, { ...OPTIONS, ...options, output });
  return readFiles(output);
}

test('a trigger is installed in the schema that its table was transferred to', async () => {
  const files = await filesOf(`${SALES}
    create trigger Sales.Placed on Sales.[Order] after insert as print 'placed'
    go
    create trigger Sales.Gone on Sales.[Order] after delete as print 'gone'
    go
    create schema Past
    go
    alter schema Past transfer Sales.[Order]
    go
    drop trigger Past.Gone`);
  expect(Object.keys(files).filter((path) => path.startsWith('triggers/'))).toEqual(['triggers/past.placed.sql']);
  expect(files['triggers/past.placed.sql']).toContain('AFTER INSERT ON past."order"');
});

test('a namesake changes no file of another schema', async () => {
  const [alone, together] = [await filesOf(SALES), await filesOf(SALES + NAMESAKES)];
  const own = Object.keys(alone).filter((path) => /^(tables|keys|procedures)\//.test(path));
  expect(own).toEqual(['keys/sales.order.sql', 'procedures/sales.place.sql', 'tables/sales.order.sql']);
  for (const path of own) expect(together[path]).toBe(alone[path]);
});

test('the names are the same in a named database, and a reserved one gets a prefix', async () => {
  const files = await filesOf(
    'use Shop\ngo\ncreate table Sales.A (n int) create table Shop.B (n int) create table [Public].C (n int)',
  );
  expect(Object.keys(files).filter((path) => path.startsWith('tables/'))).toEqual([
    'tables/sales.a.sql',
    'tables/shop_public.c.sql',
    'tables/shop_shop.b.sql',
  ]);
});

test('two databases cannot share a schema until one has another name', async () => {
  const source = 'use East\ngo\ncreate table Sales.A (n int)\ngo\nuse West\ngo\ncreate table Sales.A (n int)';
  expect((await filesOf(source))['report.json']).toContain('schema-name-taken');
  const named = await filesOf(source, { realSchemas: { 'West.Sales': 'western' } });
  expect(named['report.json']).not.toContain('schema-name-taken');
  expect(Object.keys(named)).toEqual(expect.arrayContaining(['tables/sales.a.sql', 'tables/western.a.sql']));
});

test.each([
  [{ realSchemas: true }, /dialect with schemas/],
  [{ dialect: 'mssql', realSchemas: 'yes' }, /true, false, or an object/],
  [{ dialect: 'mssql', realSchemas: { Sales: 'tsql' } }, /cannot use "tsql"/],
])('%j is refused', async (options, message) => {
  await expect(convert('select 1', options as object)).rejects.toThrow(message);
});

test('the client names a function after its schema, with or without a namesake', async () => {
  const cwd = folderWith({
    'a.sql': SALES,
    'tsql2pg.json': JSON.stringify({ version: 1, inputs: ['a.sql'], ...OPTIONS }),
  });
  await tsql2pg(['client', '--config', 'tsql2pg.json', '-o', 'client.ts'], { cwd });
  expect(readFiles(cwd)['client.ts']).toMatch(/function salesPlace\([^]*sales/);
});

describeOnServer('an installed database', () => {
  const database = useDatabase();
  const install = installer(database, OPTIONS);

  test('verifies, takes new code, and is found by run and translate with no option', async () => {
    const verified = await verify(SALES + NAMESAKES, { ...OPTIONS, database: database.url });
    expect(verified.report.objects.map(({ status }) => status)).toEqual(Array(5).fill('converted'));

    expect(await install(SALES + NAMESAKES)).toMatchObject(QUIET);
    await database.rows(`SELECT tsql.call('Sales.Place', '{"total": 5}'::jsonb)`);
    const newer = SALES.replace('(@total)', '(2 * @total)') + NAMESAKES;
    expect(await install(newer, ['part=code'])).toMatchObject(QUIET);

    const rows = [];
    for await (const event of run('exec Sales.Place 4', { dialect: 'mssql', database: database.url }))
      if (event.type === 'rows') rows.push(event.rows);
    expect(rows).toEqual([[['2']]]);
    const { queries } = await translate('select sum(Total) from Sales.[Order]', {
      dialect: 'mssql',
      database: database.url,
    });
    expect(Number((await database.rows(queries[0].sql!))[0][0])).toBe(13);
  });

  test.each([
    ['without', false, true, /without --real-schemas: it holds public\.order/],
    ['with', true, false, /public\.order is missing/],
  ])('made %s the option refuses code of the other kind', async (_, before, after, message) => {
    await install(SALES, [], { realSchemas: before });
    const { status, stderr } = await install(SALES, ['part=code'], { realSchemas: after });
    expect({ status, stderr: stderr.replaceAll('"', '') }).toEqual({
      status: 3,
      stderr: expect.stringMatching(message),
    });
  });

  test('gives a permission on a schema, and a fixed role, the objects of real schemas', async () => {
    const [clerk, reader] = ['clerk', 'reader'].map((name) => `${name}_${process.pid}`);
    await install(SALES + NAMESAKES);
    const script = `create role ${clerk} create role ${reader}
      grant execute on schema::Sales to ${clerk} exec sp_addrolemember 'db_datareader', '${reader}'`;
    for await (const event of run(script, { ...OPTIONS, database: database.url })) expect(event.type).not.toBe('error');
    const allowed =
      await database.rows(`SELECT has_function_privilege('${clerk}', 'sales.place'::regproc, 'EXECUTE')::text,
      has_function_privilege('${clerk}', 'public.place'::regproc, 'EXECUTE')::text,
      has_table_privilege('${reader}', 'sales.order', 'SELECT')::text`);
    expect(allowed).toEqual([['true', 'false', 'true']]);
  });
});
