-- flags: --dialect mssql
create table Item (Id int not null, Price decimal(5, 2), Name varchar(9))
insert Item values (1, 1.75, 'tea'), (2, null, 'marmalade')
go
create procedure Listed as begin select Id, Price, Name from Item order by Id desc select count(*) from Item return 7 end
go

-- case: each result set takes its declared names and types, and keeps its order
create procedure Outer_ as begin
  declare @status int
  exec @status = Listed with result sets (([Item No] varchar(5) not null, Whole int, Short char(4)), (Total money))
  select @status
end
go
exec Outer_
go
-- => rows [["2", null, "marm"], ["1", 1, "tea "]]
-- => columns ["Item No", "Whole", "Short"]
-- => rows [[2]]
-- => columns ["Total"]
-- => rows [[7]]

-- case: a string and sp_executesql take a declaration too, which may name a table or a type
create type Pair as table (A int, B varchar(2))
go
exec ('select Id, Price, Name from Item where Id = 1') with result sets (as object dbo.Item)
exec sp_executesql N'select @n, ''abc'' ', N'@n int', 4 with recompile, result sets (as type Pair)
go
-- => rows [[1, 1.75, "tea"]]
-- => columns ["Id", "Price", "Name"]
-- => rows [[4, "ab"]]
-- => columns ["A", "B"]

-- case: more result sets than declared
exec Listed with result sets ((a int, b int, c varchar(3)))
go
exec Listed with result sets none
go
-- => rows [[2, null, "mar"], [1, 1, "tea"]]
-- => error 11535
-- => error 11535

-- case: fewer result sets than declared
exec ('select 1') with result sets ((a int), (b int))
go
-- => rows [[1]]
-- => error 11536

-- case: another number of columns, and a NULL that is not allowed
exec Listed with result sets ((a int), (b int))
go
begin try exec Listed with result sets ((a int, b int not null, c varchar(9)), (d int)) end try
begin catch select error_number() end catch
go
-- => error 11537
-- => rows [[11553]]

-- case: a string that a batch builds takes a declaration
declare @sql nvarchar(99) = 'select Name from Item where Id = ' + cast((select max(Id) from Item) as varchar(9))
exec (@sql) with result sets ((Short varchar(3)))
go
-- => rows [["mar"]]

-- case: a column converts from the type of whichever select ran
create procedure Either @first bit as
if @first = 1 select cast('00000000-0000-0000-0000-0000000000ab' as uniqueidentifier), 1 else select null, 2.5
go
exec Either 1 with result sets ((Id char(36), N int))
exec Either 0 with result sets ((Id char(36), N int))
go
-- => rows [["00000000-0000-0000-0000-0000000000AB", 1]]
-- => rows [[null, 2]]

-- case: a call that fails has sent its earlier rows
-- shipped with: --heed try
create procedure Failing as begin select 1; throw 50001, 'no', 1 end
go
begin try exec Failing with result sets ((a int), (b int)) end try begin catch select error_number() end catch
go
-- => rows [[1]]
-- => rows [[50001]]
