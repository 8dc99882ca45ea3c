-- flags: --dialect mssql

-- case: a boundary belongs to the range on the side that is named, and NULL to the first
create partition function ToLeft (int) as range left for values (20, 10)
create partition function ToRight (int) as range right for values (10, 20)
create partition scheme Spread as partition ToRight all to ([primary])
go
select n, $partition.ToLeft(n), $PARTITION.[ToRight](n) from (values (null), (9), (10), (20), (21)) v (n) order by n
go
-- => rows [[null, 1, 1], [9, 1, 1], [10, 1, 2], [20, 2, 3], [21, 3, 3]]

-- case: a value takes the function's type, and rows group by their partition
create table Sale (At datetime)
insert Sale values ('20231231 23:00'), ('20240101'), ('20240131'), ('20240201')
create partition function Monthly (date) as range right for values ('20240101', '20240201')
go
create procedure Counted as select $partition.Monthly(At), count(*) from Sale group by $partition.Monthly(At) order by 1
go
exec Counted
select $partition.Monthly('Jan 5 2024')
go
-- => rows [[1, 1], [2, 2], [3, 1]]
-- => rows [[2]]

-- case: a routine splits and merges ranges
create partition function ByTens (int) as range right for values (10, 20)
go
create procedure Slide @next int as begin
  alter partition scheme Spread next used [primary]
  alter partition function ByTens() split range (@next)
  alter partition function ByTens() merge range (10)
end
go
exec Slide 100
select $partition.ByTens(15), $partition.ByTens(100), fanout from sys.partition_functions where name = 'ByTens'
select cast(value as int) from sys.partition_range_values order by boundary_id
alter partition function ByTens() merge range (10)
go
-- => rows [[1, 3, 3]]
-- => rows [[20], [100]]
-- => error 7715

-- case: strings compare without regard to case
create partition function ByName (varchar(9)) as range right for values ('h', 'P')
go
select $partition.ByName('a'), $partition.ByName('H'), $partition.ByName('q')
go
-- => rows [[1, 2, 3]]
