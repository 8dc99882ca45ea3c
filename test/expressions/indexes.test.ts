import { useDatabase } from '../support/database';
import { expectIndexUse } from '../support/plans';
import { installTsql } from '../support/tsql';

const db = useDatabase({ keep: true });

const LOOK_UPS = [
  ['id = @int', 'item_id'],
  ['id = @numeric', 'item_id'],
  ['id = @fraction', 'item_id'],
  ['id between @numeric and @numeric + 2', 'item_id'],
  ['id in (@int, 7)', 'item_id'],
  ['serial_no = @int', 'item_serial'],
  ['serial_no = @numeric', 'item_serial'],
  ['parent = @int', 'item_parent'],
  ['parent = null', 'item_parent'],
  ['code = @char', 'item_code'],
  ['code = @varchar', 'item_code'],
  ['code = upper(@varchar)', 'item_code'],
  ["code = 'C77  '", 'item_code'],
  ["code like 'C777%'", 'item_code'],
  ["code like 'C777_'", 'item_code'],
  ['code like @pattern', 'item_code'],
  ['name = @char', 'item_name'],
  ['name = @varchar', 'item_name'],
  ["name = 'N' + @varchar", 'item_name'],
  ['name >= @varchar and name < @char', 'item_name'],
  ["name like 'C777%'", 'item_name'],
  ["name like 'C77[1-3]%'", 'item_name'],
  ['name like @pattern', 'item_name'],
  ["name like @varchar + '%'", 'item_name'],
  ['made = @datetime', 'item_made'],
  ["made = 'Jan 5 2001'", 'item_made'],
  ['made = @date_text', 'item_made'],
  ['made between dateadd(dd, -1, getdate()) and getdate()', 'item_made'],
  ['tag = @binary', 'item_tag'],
] as const;

const JOINS = [
  ['item i, part p where i.code = p.item_code and i.id = @int', 'part_item'],
  ['item i, part p where i.code = p.item_code and p.id = @int', 'item_code'],
  ['item i, part p where i.id *= p.id and i.name = @varchar', 'part_id'],
  ['item where id > 0 order by id', 'item_id'],
  ['item order by name', 'item_name'],
  ['item order by code desc', 'item_code'],
] as const;

const QUERIES = [...LOOK_UPS.map(([test, index]) => [`item where ${test}`, index]), ...JOINS];

const PARAMETERS = `@int int = 77, @numeric numeric(9,0) = 77, @fraction numeric(9,2) = 77, @char char(9) = 'C777',
  @varchar varchar(9) = 'C777', @pattern varchar(9) = 'C777%', @datetime datetime = 'Jan 5 2001',
  @date_text varchar(20) = '1/5/01', @binary varbinary(4) = 0x01`;

beforeAll(async () => {
  const procedures = QUERIES.map(
    ([query], n) => `create procedure q${n} ${PARAMETERS} as select top 5 note from ${query}\ngo`,
  );
  await installTsql(
    db,
    `create table item (id int, serial_no numeric(9,0), parent int null, code char(8), name varchar(20) null,
       made datetime null, tag binary(4), note varchar(9))
     create table part (id int, item_code char(8) null)
     ${['id', 'parent', 'code', 'name', 'made', 'tag'].map((column) => `create index item_${column} on item (${column})`).join('\n')}
     create index item_serial on item (serial_no)
     create index part_id on part (id)
     create index part_item on part (item_code)
     go
     ${procedures.join('\n')}`,
  );
  await db.connection.query(`
    INSERT INTO item SELECT n, n, nullif(n, 5), 'C' || n, 'C' || n, timestamp '2001-01-01' + n * interval '1 hour', int4send(n), 'x'
    FROM generate_series(1, 5000) n;
    INSERT INTO part SELECT n, 'C' || n FROM generate_series(1, 5000) n;
    ANALYZE`);
});

test.each(QUERIES.map(([query, index], n) => [query, index, n] as const))('%s uses %s', async (query, index, n) => {
  await expectIndexUse(db, `q${n}`, index, query.includes('order by'));
});
