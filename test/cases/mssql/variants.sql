create table Setting (Id int primary key, Value sql_variant null)
insert Setting values (1, 10)
insert Setting values (2, 9.5)
insert Setting values (3, N'abc')
insert Setting values (4, cast('2020-01-02' as date))
insert Setting values (5, -200)
insert Setting values (6, null)
insert Setting values (7, -3.25)
insert Setting values (8, 0)
insert Setting values (9, 'Abd')
go

-- case: variants sort by family, and then by value
-- flags: --dialect mssql
select Id from Setting order by Value
select min(Value), max(Value), max(case when Id in (1, 2, 5) then Value end) from Setting
select distinct Value from Setting where Id < 3 order by Value
go
-- => rows [[6], [3], [9], [5], [7], [8], [2], [1], [4]]
-- => rows [["abc", "2020-01-02", "10"]]
-- => rows [["9.5"], ["10"]]

-- case: a variant is compared with any value, and is never converted
-- flags: --dialect mssql
select Id from Setting where Value = 10.00
select Id from Setting where Value > 9 order by Id
select Id from Setting where Value between -4 and 0.5 order by Id
select Id from Setting where Value = 'ABC '
select Id from Setting where Value = cast('2020-01-02' as datetime)
select Id from Setting where Value in (select Id + 1 from Setting)
select count(*) from Setting where Id in (select Value from Setting)
declare @a sql_variant = 10, @b sql_variant = 9, @c sql_variant = cast(10 as money)
select iif(@a > @b, 1, 0), iif(@a = @c, 1, 0), greatest(@a, @b)
go
-- => rows [[1]]
-- => rows [[1], [2], [4]]
-- => rows [[7], [8]]
-- => rows [[3]]
-- => rows [[4]]
-- => rows [[1]]
-- => rows [[0]]
-- => rows [[1, 1, "10"]]

-- case: a variant keeps bytes, which sort before strings
-- flags: --dialect mssql
declare @a sql_variant = 0x0001, @b sql_variant = 0x02
select cast(@a as varbinary(9)), iif(@a < @b, 1, 0), iif(@a = 0x0001, 1, 0), iif(@b < ' ', 1, 0)
go
-- => rows [["\\x0001", 1, 1, 1]]

-- case: a variant outranks other types, and converts as what it holds
-- flags: --dialect mssql
select coalesce(Value, 1) from Setting where Id in (3, 6) order by Id
select cast(Value as int), cast(Value as bit), cast(Value as decimal(4, 1)) from Setting where Id = 2
declare @noon sql_variant = cast('1900-01-10 12:00' as datetime), @big sql_variant = 1e20, @word sql_variant = 'true'
select cast(@noon as int), cast(@noon as float), cast(@big as decimal(21)), cast(@word as bit)
go
-- => rows [["abc"], ["1"]]
-- => rows [[9, 1, 9.5]]
-- => rows [[10, 9.5, "100000000000000000000", 1]]

-- case: equal numbers of two types are one partition, and count once
-- flags: --dialect mssql
insert Setting values (10, 10.00)
select Id, count(*) over (partition by Value) from Setting where Id in (1, 2, 10) order by Id
select count(distinct Value), min(distinct Value) from Setting where Id in (1, 2, 10)
go
-- => rows [[1, 2], [2, 1], [10, 2]]
-- => rows [[2, "9.5"]]
