-- flags: --dialect mssql --real-schemas
create schema Sales
go
create schema Stock
go
create table Sales.Item (Id int identity constraint PK_Item primary key, Name varchar(9) constraint CK_Name check (Name <> 'bad'))
create table Stock.Item (Id int constraint PK_Item primary key, Shelf int)
create table Item (Id int)
create index IX_Item on Sales.Item (Name)
create index IX_Item on Stock.Item (Shelf)
insert Sales.Item values ('tea')
insert Stock.Item values (1, 7), (2, 8)
insert Item values (1), (2), (3)
go

-- case: a routine finds its own schema's object first, and then dbo's
create table Total (N int)
go
create procedure Sales.Tally as select count(*), (select count(*) from Total) from Item
go
create procedure Stock.Tally as select count(*) from Item
go
create procedure Tally as select count(*) from Item
go
exec Sales.Tally
exec Stock.Tally
exec Tally
go
-- => rows [[1, 0]]
-- => rows [[2]]
-- => rows [[3]]

-- case: namesakes join, and are named with their schemas
select Sales.Item.Name, Stock.Item.Shelf from Sales.Item join Stock.Item on Stock.Item.Id = Sales.Item.Id
update Stock.Item set Shelf = 9 from Sales.Item s where s.Id = Stock.Item.Id
select Shelf from Stock.Item order by Id
go
-- => rows [["tea", 7]]
-- => rows [[9], [8]]

-- case: a procedure named by a variable is the one of that schema
create procedure Sales.Which as return 1
go
create procedure Which as return 2
go
create procedure Ask @name sysname as begin declare @r int exec @r = @name select @r end
go
exec Ask 'Sales.Which'
exec Ask '[dbo].[Which]'
exec Ask 'Stock.Which'
go
-- => rows [[1]]
-- => rows [[2]]
-- => error 2812

-- case: functions, views, sequences, synonyms and triggers of one name
create sequence Sales.Numbers start with 10
create sequence Stock.Numbers start with 20
create synonym Sales.Shelves for Stock.Item
go
create function Sales.Size () returns table as return select count(*) as n from Item
go
create function Stock.Size () returns table as return select count(*) as n from Item
go
create view Sales.Sizes as select n from Sales.Size() union all select n from Stock.Size()
go
create trigger Noted on Sales.Item after insert as insert dbo.Item select Id + 100 from inserted
go
create trigger Noted on Stock.Item after insert as insert dbo.Item select Id + 200 from inserted
go
insert Sales.Item values ('jam')
insert Sales.Shelves values (3, 1)
select next value for Sales.Numbers, next value for Stock.Numbers
select n from Sales.Sizes order by n
select Id from Item where Id > 9 order by Id
select schema_name(schema_id), name from sys.objects where type in ('SO', 'SN', 'TR') order by 2, 1
go
-- => rows [[10, 20]]
-- => rows [[2], [3]]
-- => rows [[102], [203]]
-- => rows [["Sales", "Noted"], ["Stock", "Noted"], ["Sales", "Numbers"], ["Stock", "Numbers"], ["Sales", "Shelves"]]

-- case: the catalog views show one database with its schemas
select s.name, t.name, (select count(*) from sys.columns c where c.object_id = t.object_id)
from sys.tables t join sys.schemas s on s.schema_id = t.schema_id order by 1
select table_schema, column_name from information_schema.columns where table_name = 'Item' and ordinal_position = 2 order by 1
select object_schema_name(object_id('Stock.Item')), col_length('Sales.Item', 'Name'), ident_current('Sales.Item'),
  object_schema_name(object_id('Stock.PK_Item', 'PK')), db_id('Sales')
select name from sys.indexes where object_id = object_id('Stock.Item') order by index_id
go
-- => rows [["dbo", "Item", 1], ["Sales", "Item", 2], ["Stock", "Item", 2]]
-- => rows [["Sales", "Name"], ["Stock", "Shelf"]]
-- => rows [["Stock", 9, 1, "Stock", null]]
-- => rows [["PK_Item"], ["IX_Item"]]

-- case: a dependency names the object of the right schema
create view Sales.Both as select s.Name from Sales.Item s join Stock.Item k on k.Id = s.Id
go
select referenced_schema_name from sys.sql_expression_dependencies where referencing_id = object_id('Sales.Both') order by 1
go
-- => rows [["Sales"], ["Stock"]]

-- case: a transfer moves a table with its rows and identity
create schema Past
go
alter schema Past transfer Sales.Item
go
insert Past.Item values ('jam')
select Id, Name from Past.Item order by Id
select object_id('Sales.Item'), object_schema_name(object_id('Past.Item'))
go
-- => rows [[1, "tea"], [2, "jam"]]
-- => rows [[null, "Past"]]

-- case: a table's trigger goes with it
create schema Past
go
create trigger Stock.Noted on Stock.Item after insert as print 'noted'
go
alter schema Past transfer Stock.Item
go
select object_schema_name(object_id) from sys.triggers where name = 'Noted'
insert Past.Item values (3, 9)
go
drop trigger Past.Noted
insert Past.Item values (4, 9)
drop schema Stock
go
-- => rows [["Past"]]
-- => message "noted"

-- case: a transfer moves routines whole
create function Sales.Doubled (@n int) returns table as return select @n * 2 as n from dbo.Item where Id = 1
go
create procedure Sales.Listed as select Id from dbo.Item where Id = 2
go
print 'moving'
alter schema Stock transfer Sales.Doubled
alter schema dbo transfer Sales.Listed
go
select n from Stock.Doubled(4)
exec Listed
go
-- => message "moving"
-- => rows [[8]]
-- => rows [[2]]

-- case: a rename stays in its schema
exec sp_rename 'Sales.Item', 'Product'
go
select Name from Sales.Product
select count(*) from Stock.Item
go
-- => rows [["tea"]]
-- => rows [[2]]

-- case: only an empty schema can be dropped
drop schema Stock
go
drop table Stock.Item
drop schema Stock
select schema_id('Stock'), count(*) from Sales.Item
go
-- => error 3729
-- => rows [[null, 1]]

-- case: another database's table of the same schema and name is not this one
select count(*) from Elsewhere.Sales.Item
go
-- => error 208

-- case: a temporal table keeps its history in another schema
create table Sales.Price (Id int primary key, Amount int,
  Since datetime2 generated always as row start, Till datetime2 generated always as row end,
  period for system_time (Since, Till)) with (system_versioning = on (history_table = Stock.Price))
go
insert Sales.Price (Id, Amount) values (1, 10)
go
update Sales.Price set Amount = 20
go
select Amount from Stock.Price
go
-- => rows [[10]]

-- case: dynamic SQL reaches objects in a schema that it names
create sequence Stock.Numbers start with 1
go
create procedure Sized @schema sysname, @table sysname as begin
  declare @sql nvarchar(max) = 'select count(*) from ' + quotename(@schema) + '.' + quotename(@table)
  exec (@sql)
end
go
create procedure Renew @name sysname as begin
  declare @sql nvarchar(max) = 'alter sequence Stock.' + quotename(@name) + ' restart with 9'
  exec (@sql)
end
go
exec Sized 'Stock', 'Item'
exec Renew 'Numbers'
select next value for Stock.Numbers
go
-- => rows [[2]]
-- => rows [[9]]

-- case: types of one name
create type Sales.Code from varchar(3)
create type Stock.Code from int
create type Sales.List as table (Name varchar(9))
create type Stock.List as table (Id int, Shelf int)
go
create table Sales.Label (Own Sales.Code, Other Stock.Code)
go
create procedure Stock.Summed @rows Stock.List readonly as select sum(Shelf) from @rows
go
insert Sales.Label values ('abc', 7)
declare @names Sales.List, @rows Stock.List
insert @names select Own + 'd' from Sales.Label
insert @rows select 1, Other from Sales.Label
select Name from @names
exec Stock.Summed @rows
select c.name, schema_name(t.schema_id) from sys.columns c join sys.types t on t.user_type_id = c.user_type_id
where c.object_id = object_id('Sales.Label') order by c.column_id
drop type Sales.List
select schema_name(schema_id) from sys.table_types
go
-- => rows [["abcd"]]
-- => rows [[7]]
-- => rows [["Own", "Sales"], ["Other", "Stock"]]
-- => rows [["Stock"]]
