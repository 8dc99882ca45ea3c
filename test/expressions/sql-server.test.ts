import { convert } from '../../src';
import { verifyIn } from '../../src/database/verify';
import { prepareMigration } from '../../src/api/migration';
import { useDatabase } from '../support/database';
import { expectIndexUse } from '../support/plans';
import { installTsql } from '../support/tsql';

describe('comparisons that ignore case', () => {
  const db = useDatabase({ keep: true });

  const QUERIES = [
    ['item where name = @varchar', 'item_name'],
    ['item where name = @nvarchar', 'item_name'],
    ['item where name = @char', 'item_name'],
    ["item where name in ('c7', N'C77 ', @varchar)", 'item_name'],
    ["item where name between 'c770' and @varchar", 'item_name'],
    ["item where name like 'c777%'", 'item_name'],
    ["item where name like 'c77[1-3]'", 'item_name'],
    ['item where name like @pattern', 'item_name'],
    ["item where title like @varchar + '%'", 'item_title'],
    ['item where title = upper(@varchar)', 'item_title'],
    ['item where code = @nvarchar', 'item_code'],
    ['item where code like @pattern', 'item_code'],
    ['item where id = @digits', 'item_id'],
    ['item where day = @datetime', 'item_day'],
    ['item where made >= @date and made < dateadd(day, 1, @date)', 'item_made'],
    ['item where guid = @guid', 'item_guid'],
    ['item where name in (select item_name from part where id = 7)', 'item_name'],
    ['item i join part p on p.item_name = i.name where p.id = 7', 'item_name'],
    ['item i join part p on p.item_name = i.title where i.id = 7', 'part_item'],
    ['item order by name', 'item_name'],
  ] as const;

  const PARAMETERS = `@varchar varchar(9) = 'c777', @nvarchar nvarchar(9) = 'c777', @char char(9) = 'c777',
    @pattern nvarchar(9) = 'c777%', @digits varchar(9) = '77', @datetime datetime = '20010105', @date date = '20010105',
    @guid varchar(36) = '00000000-0000-0000-0000-000000000001'`;

  beforeAll(async () => {
    const columns = ['id', 'code', 'name', 'title', 'day', 'made', 'guid'];
    await installTsql(
      db,
      `create table item (id int, code char(8), name varchar(20), title nvarchar(20), day date, made datetime2,
         guid uniqueidentifier, note varchar(9))
       create table part (id int primary key, item_name varchar(20))
       ${columns.map((column) => `create index item_${column} on item (${column})`).join('\n')}
       create index part_item on part (item_name)
       go
       ${QUERIES.map(([query], n) => `create procedure q${n} ${PARAMETERS} as select top 5 note from ${query}\ngo`).join('\n')}`,
      { dialect: 'mssql' },
    );
    await db.connection.query(`
      INSERT INTO item SELECT n, 'C' || n, 'C' || n, 'C' || n, date '2001-01-01' + n, date '2001-01-01' + n, gen_random_uuid(), 'x'
      FROM generate_series(1, 5000) n;
      INSERT INTO part SELECT n, 'c' || n FROM generate_series(1, 5000) n;
      ANALYZE`);
  });

  test.each(QUERIES.map(([query, index], n) => [query, index, n] as const))('%s uses %s', async (query, index, n) => {
    await expectIndexUse(db, `q${n}`, index, query.includes('order by'));
  });
});

describe('verify', () => {
  const db = useDatabase();

  test('knows the rows that a change gives back', async () => {
    const { units } = await prepareMigration(
      `create table q (id int identity primary key, n int)
       go
       create procedure p @id int output as
       insert q (n) output inserted.id values (1);
       with head as (select top (1) * from q order by id) delete head output deleted.*;
       merge q using (values (1)) v (n) on q.n = v.n
       when matched then update set @id = q.id when not matched then insert (n) values (v.n);`,
      { dialect: 'mssql' },
    );
    const { findings } = await verifyIn({ connection: db.connection, borrowed: false }, units);
    expect(findings).toEqual([]);
  });
});

test.each([
  ["select doc.value('(/a)[1]', 'int') from t cross apply t.doc.nodes('/a') n (c)", undefined],
  [`select doc.exist('/a[@b < "c"]') from t`, 'xml-feature'],
  ["select doc.query('/a[1] instance of element()') from t", 'xml-feature'],
  ["select doc.exist('some $a in /a, $b in /b satisfies $a = $b') from t", 'xml-feature'],
  ["select doc.exist('/p:a') from t", 'xml-feature'],
  ["select doc.exist('/a[') from t", 'xml-feature'],
  ["select d.c.value('../@a', 'int') from (select c from t cross apply doc.nodes('/a/b') n (c)) d", 'xml-feature'],
  ["select * from openxml(1, '/a')", 'xml-feature'],
  [`select doc.exist('/a[lower-case(.) = "b"]') from t`, 'xml-detail'],
  ["select name.exist('/a') from t", 'no-methods'],
  ['select 1 as tag, null as parent, id as [a!1!b!xmltext] from t for xml explicit', 'structured-result'],
  ["insert t (place) values ('POINT(1 2)')", 'type-method'],
  ['select place.ToString() from t', 'type-method'],
  ['select place.STAsText() from t', 'type-method'],
  ['select t.place.Lat from t', 'type-method'],
  ['select geography::Point(1, 2, 4326)', 'type-method'],
  ["select id from t where contains(*, 'a')", 'full-text-search'],
  ["select * from freetexttable(t, name, 'a') f", 'full-text-search'],
  ["select * from openquery(other, 'select 1')", 'remote-rows'],
  ["select * from t for system_time as of '2020'", 'temporal-query'],
  ['select pwdencrypt(name) from t', 'unconverted-function'],
  ["select format(id, 'N', 'pl-PL') from t", 'unknown-culture'],
  ['select checksum(name) from t', 'checksum-differs'],
  [
    "select cast(getdate() at time zone 'UTC' at time zone 'Tokyo Standard Time' as date), checksum(newid())",
    undefined,
  ],
])('%s gets %s', async (statement, code) => {
  const { report } = await convert(
    `create table t (id int, name varchar(9), doc xml, place geography)\ngo\ncreate procedure p as ${statement}`,
    { dialect: 'mssql' },
  );
  const found = report.objects.find(({ name }) => name === 'p')?.diagnostics ?? [];
  const codes = found.filter((each) => each.level !== 'note' && each.code !== 'opaque-type').map((each) => each.code);
  expect(codes).toEqual(code ? [code] : []);
});
