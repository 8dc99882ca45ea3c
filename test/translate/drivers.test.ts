import { type Options, translate } from '../../src';
import { useDatabase } from '../support/database';
import { type Answer, type Argument, describeDrivers, type Driver } from '../support/drivers';
import { installTsql } from '../support/tsql';

const SCHEMA = `
create table Item (
  Id int identity primary key, Code char(6) not null, Name varchar(20) null, Price money null,
  Rate numeric(6,2) null, Qty smallint null, Added datetime null, Active bit not null, Photo varbinary(4) null)
go
insert Item values ('TEA', 'Green tea', 2.50, 1.25, 7, 'Jan 1 2020 12:00AM', 1, 0x0102)
insert Item values ('CUP012', 'What?', 10, 0.50, 2, '20200315 10:00:00.003', 0, null)
insert Item values ('URN', null, null, null, null, null, 1, null)
insert Item values ('LID', '', 1, 3, 0, '20211231', 1, null)
go
create proc find_item @code char(6), @least int = 0 as
select Id, Name as ItemName, Qty + 1 from Item where Code = @code and Qty >= @least
go
create proc stock @id int, @qty int output as
select @qty = Qty from Item where Id = @id
return 7
go
create proc sizes @since datetime, @photo varbinary(4), @count int output as
select @count = count(*) from Item where Added >= @since
select Id from Item where Photo = @photo
go`;

const rows = (...values: (string | null)[][]) => ({ rows: values });
const ids = (...values: number[]) => rows(...values.map((id) => [String(id)]));
const FAILS = { error: expect.any(String) };

/** Named arguments are bound as `parameters` says. */
type Check = [title: string, tsql: string, args: Argument[] | Record<string, Argument>, expected: Partial<Answer>];

const where = (condition: string) => `select Id from Item where ${condition} order by Id`;

const SYBASE: Check[] = [
  [
    'labels keep their case, and may repeat or be missing',
    'select Id, Name as [Full name?], Qty / 2, Id from Item where Id = ?',
    [1],
    { labels: ['Id', 'Full name?', 'column3', 'Id'], rows: [['1', 'Green tea', '3', '1']] },
  ],
  ['a null finds the nulls', where('Name = ?'), [null], ids(3)],
  ['a null differs from every value', where('Qty != ?'), [null], ids(1, 2, 4)],
  ['a null is in a list', where('Qty in (?, ?)'), [2, null], ids(2, 3)],
  ['blanks after a varchar do not count', where('Name = ?'), ['Green tea   '], ids(1)],
  ['blanks after a char do not count', where('Code = ? or Code = ?'), ['TEA', 'URN        '], ids(1, 3)],
  ['a long argument is not cut to fit', where('Code = ?'), ['CUP0123'], ids()],
  ['an empty string is one blank', `select 'a' + ? + 'b' from Item where Name = ?`, ['', ''], rows(['a b'])],
  ['a pattern has classes', where('Code like ?'), ['[CL]%'], ids(2, 4)],
  ['a number beyond the column’s type is only compared', where('Qty < ?'), [100000], ids(1, 2, 4)],
  ['a fraction is never rounded to an int', where('Qty = ?'), [2.4], FAILS],
  ['nor to the column’s scale', where('Rate = ? or Rate < ?'), [1.254, { type: 'decimal', text: '0.504' }], ids(2)],
  ['a factor keeps its decimals', where('Price * ? = 0.3086'), [0.12344], ids(1)],
  ['a number may come as a string', where('Id = ?'), ['2'], ids(2)],
  ['a bit takes a boolean', where('Active = ?'), [false], ids(2)],
  ['a bit takes a number', where('Active = ?'), [1], ids(1, 3, 4)],
  ['a date has the source’s spelling', where('Added = ?'), ['Jan  1 2020 12:00:00:000AM'], ids(1)],
  [
    'or the driver’s, to the nearest tick',
    where('Added = ?'),
    [{ type: 'timestamp', text: '2020-03-15 10:00:00.004' }],
    ids(2),
  ],
  ['or that of a Date', where('Added = ?'), ['2021-12-31T00:00:00.000-05:00'], ids(4)],
  ['a null date may have any type', where('Added = ?'), [{ type: 'int', text: null }], ids(3)],
  ['bytes', where('Photo = ?'), [Buffer.from([1, 2, 0])], ids(1)],
  [
    'strings, comments and % hold no placeholder',
    `select Id % ?, ':a $1 {b} \\', '''?' /* ? /* :b */ ? */ from Item -- it's ?\nwhere Name = 'What?' and Qty=?and 1=1`,
    [3, 2],
    rows(['2', ':a $1 {b} \\', "'?"]),
  ],
  ['an argument stays text', where('Name = ?'), [`' or ''='`], ids()],
  [
    'arguments keep their order when clauses move',
    'select top ? Id from Item where Id > ? order by Id desc',
    [2, 1],
    ids(4, 3),
  ],
  [
    'one that is not needed is still bound',
    where('exists (select ? from Item where Id = ?) and Id = ?'),
    ['x', 1, 2],
    ids(2),
  ],
  ['a name may come twice', where('(:n is null or Qty = :n) and Id < :m'), { n: 7, m: 4 }, ids(1)],
  ['and be a variable', where('Id between @low and @LOW + 1'), { low: 2 }, ids(2, 3)],
  [
    'and be grouped by',
    'select Id / :n, count(*) from Item group by Id / :n order by 1',
    { n: 3 },
    rows(['0', '2'], ['1', '2']),
  ],
  [
    'an aggregate may have only an argument',
    'select sum(cast(? as int)) from Item where Name = ?',
    [5, null],
    rows(['5']),
  ],
  ['a list gives types', '(@a int, @b varchar(3)) select @b, @a / 2', { a: 7, b: 'abcdef' }, rows(['abc', '3'])],
  [
    'a procedure gives its rows',
    'exec find_item ?',
    ['TEA'],
    { labels: ['Id', 'ItemName', 'column3'], rows: [['1', 'Green tea', '8']] },
  ],
  ['its arguments may be named', 'find_item @least = ?, @code = ?', [3, 'CUP012'], ids()],
  [
    'or its outputs and status',
    '{? = call stock(?, ?)}',
    [null, 2, null],
    { labels: ['p_qty', 'return_status'], rows: [['2', '7']] },
  ],
  [
    'a batch is a routine',
    'declare @q int exec stock :id, @q output select @q * :n as Total, :id as Id',
    { id: 1, n: 3 },
    { labels: ['Total', 'Id'], rows: [['21', '1']] },
  ],
  [
    'rows and outputs are JSON',
    'exec sizes ?, ?, ? output',
    ['Mar 1 2020', Buffer.from([1, 2]), null],
    { rows: [[expect.stringMatching(/"count" ?: ?2\b[^]*"Id" ?: ?1\b/)]] },
  ],
  [
    'so are the result sets of a batch',
    'select Code from Item where Id = ? select count(*) as Later from Item where Added > :day or Added = :day',
    [2, '20200315', '20200315'],
    { rows: [[expect.stringMatching(/"CUP012"[^]*"Later" ?: ?2\b/)]] },
  ],
  [
    'an insert gives its count',
    'insert Item (Code, Name, Active) values (?, ?, ?)',
    ['NEW', 'a name that is too long to fit', true],
    { count: 1 },
  ],
  ['and its identity later', 'select @@identity', [], ids(5)],
  ['it cuts a long string', 'select Name from Item where Code = ?', ['NEW'], rows(['a name that is too l'])],
  [
    'an update finds a null',
    'update Item set Name = ?, Qty = isnull(Qty, 0) + ? where Name = ?',
    ['Urn  ', 4, null],
    { count: 1 },
  ],
  ['and stores no blanks', 'select Name, Qty from Item where Id = 3', [], rows(['Urn', '4'])],
  ['a delete finds a null', 'delete Item where Price = ? and Id > ?', [null, 3], { count: 1 }],
  [
    'an insert may select',
    'insert Item (Code, Active, Added) select ?, 0, null from Item where Price = ?',
    ['COPY', null],
    { count: 1 },
  ],
  ['a batch gives its identity', 'insert Item (Code, Active) values (?, 0) select @@identity', ['LAST'], ids(7)],
];

const MSSQL_SCHEMA = `
create table Event (Id int identity primary key, Title nvarchar(20) null, Token uniqueidentifier null, At datetimeoffset null, Day date null)
go
insert Event values (N'Café', '6F9619FF-8B86-D011-B42D-00C04FC964FF', '2020-01-01 10:00 +02:00', '20200101'), (null, null, null, null)`;

const MSSQL: Check[] = [
  ['case and blanks do not count', 'select Id from Event where Title = ?', ['CAFÉ  '], ids(1)],
  ['a null finds nothing', 'select Id from Event where Title = ?', [null], ids()],
  ['an empty string is empty', `select 'a' + ? + 'b'`, [''], rows(['ab'])],
  ['a GUID', 'select Id from Event where Token = ?', ['6f9619ff-8b86-d011-b42d-00c04fc964ff'], ids(1)],
  ['an offset counts', 'select Id from Event where At = ?', ['2020-01-01 09:00:00+01'], ids(1)],
  ['but not for a date', 'select Id from Event where Day = ?', ['2020-01-01 -08'], ids(1)],
  [
    'a time is not rounded to its column',
    'select Id from Event where cast(At as datetimeoffset(0)) < ? and cast(At as datetime2(0)) < ? and cast(At as time(0)) < ?',
    ['2020-01-01 08:00:00.4+00', '2020-01-01 10:00:00.4', '10:00:00.4'],
    ids(1),
  ],
  ['a page', 'select Id from Event order by Id offset ? rows fetch next ? rows only', [1, 5], ids(2)],
  [
    'output gives rows',
    'insert Event (Title) output inserted.Id values (@title)',
    { title: 'x' },
    { labels: ['Id'], rows: [['3']] },
  ],
  [
    'a merge takes its types from the target',
    'merge Event e using (select ? as Id, ? as Day) s on e.Id = s.Id when matched then update set Day = s.Day;',
    [2, 'Feb 3 2021'],
    { count: expect.any(Number) },
  ],
  ['and has changed the row', 'select Id from Event where Day > dateadd(day, ?, ?)', [1, '20210201'], ids(2)],
];

describeDrivers((driver: Driver) => {
  const database = useDatabase({ keep: true });
  const answers = new Map<Check, Answer>();

  beforeAll(async () => {
    const requests = [];
    const dialects: [string, Check[], Options][] = [
      [SCHEMA, SYBASE, {}],
      [MSSQL_SCHEMA, MSSQL, { dialect: 'mssql' }],
    ];
    for (const [schema, checks, options] of dialects) {
      await installTsql(database, schema, options);
      const inputs = checks.map(([, tsql]) => tsql);
      const { queries } = await translate(inputs, { ...options, schema, placeholders: driver.placeholders });
      for (const [at, { sql = '', routine, parameters }] of queries.entries()) {
        const [, , given] = checks[at];
        if (routine) await database.connection.query(routine);
        requests.push({
          sql,
          args: Array.isArray(given)
            ? given.slice(0, parameters.length)
            : parameters.map(({ name = '' }) => given[name]),
        });
      }
    }
    const given = await driver.run(database.url, requests);
    [...SYBASE, ...MSSQL].forEach((check, at) => answers.set(check, given[at]));
  }, 120_000);

  for (const check of [...SYBASE, ...MSSQL]) {
    const [title, , , expected] = check;
    test(`${SYBASE.includes(check) ? 'Sybase' : 'SQL Server'}: ${title}`, () =>
      expect(answers.get(check)).toMatchObject(expected));
  }
});
