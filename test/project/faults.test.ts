import { Catalog } from '../../src/analyze/catalog';
import { useDatabase } from '../support/database';
import { installTsql } from '../support/tsql';
import { converted, files } from './support';

const db = useDatabase();

/** Whatever the input lacks, what is left installs. */
async function convertAndInstall(texts: Record<string, string>) {
  await installTsql(db, files(texts));
  return converted(texts);
}

test('of two definitions the later wins, and keeps what other files add', async () => {
  const { messages } = await convertAndInstall({
    old: 'create table t (a int, b int) / create index only_old on t (b) / insert t values (1, 2)',
    index: 'create unique index kept on t (a)',
    new: 'create table t (a int)',
  });
  expect(messages('redefined')).toEqual(['This definition of t replaces the one at old:1.']);
  expect(messages('rows-discarded')).toHaveLength(1);
  expect(await db.rows(`SELECT indexname FROM pg_indexes WHERE tablename = 't'`)).toEqual([['kept']]);
});

test('a data script loses only the rows of the table that is defined again', async () => {
  const rows = `insert a values (1) insert b values (2) -- ${'padding '.repeat(1300)}\n`.repeat(100);
  await convertAndInstall({
    old: `create table a (n int) create table b (n int) / ${rows}`,
    new: 'create table a (m int)',
  });
  expect(await db.rows('SELECT (SELECT count(*) FROM a), (SELECT count(*) FROM b)')).toEqual([['0', '100']]);
});

test('a missing table is named, and costs only what PostgreSQL cannot create without it', async () => {
  const { statuses, report, messages } = await convertAndInstall({
    code: `create view v as select n from gone / create view w as select n from v / create proc p as select n from gone / create proc q as select n from w / create trigger x on gone for insert as print 'x' / create index i on gone (n) / grant select on gone to public`,
    rows: 'insert gone values (1) / insert t values (1, null)',
    table: 'create table t (n int, m int null references gone (n))',
  });
  expect(statuses).toEqual({
    'view v': 'manual',
    'view w': 'manual',
    'procedure p': 'review',
    'procedure q': 'review',
    'trigger x': 'manual',
    'index i on gone': 'manual',
    'batch rows:1': 'manual',
    'batch rows:3': 'converted',
    'table t': 'manual',
  });
  expect(report.missing).toEqual([
    { name: 'gone', kind: 'table', usedBy: ['v', 'p', 'x', 'i on gone', 'rows:1', 't'] },
  ]);
  expect(messages('not-installed')).toContain('This needs v, which is itself left out.');
  expect(await db.rows('SELECT n FROM t')).toEqual([['1']]);
});

test('a script for a database that is not there is told where its table is', async () => {
  const { statuses, messages } = await convertAndInstall({
    tables: 'use shop / create table t (n int)',
    indexes: 'use shop_new / create index i on t (n)',
  });
  expect(statuses).toEqual({ 'table t': 'converted', 'index i on t': 'manual' });
  expect(messages('missing-database')).toEqual(['Database shop_new is not in the input. t is in database shop.']);
});

test('a cycle of views is named', async () => {
  const { statuses, messages } = await convertAndInstall({
    views: 'create view a as select n from b / create view b as select n from a / create view c as select 1 as n',
  });
  expect(statuses).toEqual({ 'view a': 'manual', 'view b': 'manual', 'view c': 'converted' });
  expect(messages('view-cycle')).toContain('These views form a cycle: a → b → a.');
});

test('a cycle of keys is named, and installs with its rows', async () => {
  const { report, messages } = await convertAndInstall({
    script: `create table a (id int primary key, b int references b) create table b (id int primary key, a int references a) / insert a values (1, 2) insert b values (2, 1)`,
  });
  expect(report.summary).toMatchObject({ review: 0, manual: 0 });
  expect(messages('key-cycle')).toEqual(['The foreign keys of a, b form a cycle.']);
});

test('a name in another letter case is found, and mentioned once', async () => {
  const { statuses, messages } = await convertAndInstall({
    script: 'create table Item (n int) / create proc p as delete ITEM insert ITEM values (1)',
  });
  expect(statuses['procedure p']).toBe('converted');
  expect(messages('letter-case')).toEqual(['ITEM is taken to mean Item.']);
});

test('names that collide are renamed the same way in any order', async () => {
  const texts = { a: 'create table Item (n int)', b: 'create table item (n int)', c: 'create table mary.item (n int)' };
  const outputs = async (input: Record<string, string>) =>
    (await converted(input)).report.objects.map(({ file, output }) => `${file} ${output}`).sort();
  const expected = [
    expect.stringMatching(/^a tables\/item_[0-9a-f]{4}\.sql$/),
    'b tables/item.sql',
    'c tables/item_mary.sql',
  ];
  expect(await outputs(texts)).toEqual(expected);
  expect(await outputs({ c: texts.c, b: texts.b, a: texts.a })).toEqual(await outputs(texts));
  expect((await convertAndInstall(texts)).messages('renamed')).toHaveLength(2);
});

test('a create that does not parse is an object to write by hand, and its text is kept', async () => {
  const { statuses, files, messages } = await convertAndInstall({
    script: 'create table broken (n int,, m) / create table t (n int) / create view v as select n from broken',
  });
  expect(statuses).toEqual({ 'table broken': 'manual', 'table t': 'converted', 'view v': 'manual' });
  expect(messages('missing-table')).toEqual([]);
  expect(files.get('tables/broken.sql')).toContain('-- create table broken (n int,, m)');
});

test('a batch that would reach unconverted code is left out', async () => {
  const { statuses } = await convertAndInstall({
    code: 'create proc inner_ as dbcc checkdb / create proc outer_ as exec inner_',
    call: 'exec outer_',
    unknown: 'exec nowhere',
    quoted: `exec ('exec outer_')`,
  });
  expect(statuses).toMatchObject({ 'batch call:1': 'manual', 'batch unknown:1': 'manual', 'batch quoted:1': 'manual' });
});

test('a batch goes with the one that should have made its #table', async () => {
  const { report } = await convertAndInstall({
    script: 'select 1 as n into #w from gone / update #w set n = 2 / drop table #w',
  });
  expect(report.summary).toEqual({ converted: 0, review: 0, manual: 3 });
});

test('a procedure whose grant has another name is suspected of a rename', async () => {
  const { statuses, messages } = await converted({
    dump: 'create proc old as return / grant execute on new to public',
  });
  expect(statuses).toEqual({ 'procedure old': 'review' });
  expect(messages('probably-renamed')).toHaveLength(1);
});

test('a fault in the converter costs one object', async () => {
  const { relation } = Catalog.prototype;
  const spy = jest.spyOn(Catalog.prototype, 'relation').mockImplementation(function (this: Catalog, name, env) {
    if (name.name === 'cursed') throw new TypeError('a fault');
    return relation.call(this, name, env);
  });
  const { statuses, messages } = await converted({
    script: `create table cursed (n int) / create proc p as select n from cursed / create proc q as print 'q'`,
  }).finally(() => spy.mockRestore());
  expect(statuses).toEqual({ 'table cursed': 'converted', 'procedure p': 'manual', 'procedure q': 'converted' });
  expect(messages('internal-error')).toEqual(['a fault']);
});

test('roles and their grants stay out of the install', async () => {
  const { files } = await convertAndInstall({
    script: `create table t (n int) / grant select on t to public, clerks / sp_addgroup clerks`,
  });
  expect(files.get('tables/t.sql')).toContain('GRANT SELECT ON t TO PUBLIC');
  expect(files.get('tables/t.sql')).not.toContain('clerks');
  expect(files.get('roles.sql')).toMatch(/sp_addgroup[^]*GRANT SELECT ON t TO clerks/);
});

test('a long chain of views costs no stack', async () => {
  const views = Array.from({ length: 3000 }, (_, n) => `create view v${n} as select n from v${n + 1}`);
  const { report } = await converted({ views: views.join(' / '), table: 'create table v3000 (n int)' });
  expect(report.summary).toEqual({ converted: 3001, review: 0, manual: 0 });
});
