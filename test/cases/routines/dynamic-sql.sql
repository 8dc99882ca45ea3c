-- Model-labelled from the rules in Sybase's manuals.
create table city (id int, name varchar(12))
create table town (id int, name varchar(12))
go
insert city values (1, 'Oslo') insert city values (2, "L'Aquila") insert town values (3, 'Hell')
go

-- case: a literal runs as a batch of its own, and its options revert
exec ('set rowcount 1 select id from city order by id')
select id from city order by id
go
-- => rows [[1]]
-- => rows [[1], [2]]

-- case: values in a string, and a clause that only some calls add
create proc find @name varchar(20), @floor int = null as
declare @sql varchar(200)
select @sql = "select id from city where name like '" + @name + "%'"
if @floor is not null select @sql = @sql + ' and id > ' + str(@floor)
select @sql = @sql + ' order by id'
exec (@sql)
select @@rowcount
go
exec find "L''A"
exec find '_', 1
exec find 'O', 1
go
-- => rows [[2]]
-- => rows [[1]]
-- => rows [[2]]
-- => rows [[1]]
-- => rows []
-- => rows [[0]]

-- case: a table's name in a variable, for a change and for a drop
create proc clear_out @table varchar(30), @id int as
declare @sql varchar(100)
select @sql = 'delete ' + @table + ' where id = ' + convert(varchar(9), @id)
exec (@sql)
select @@rowcount
go
create proc remove @table varchar(30) as exec ('drop table ' + @table)
go
exec clear_out 'city', 1
exec clear_out 'dbo.town', 1
exec remove town
select count(*), object_id('town') from city
go
-- => rows [[1]]
-- => rows [[0]]
-- => rows [[1, null]]

-- case: a column's name in a variable
create proc sorted @column varchar(30) as exec ('select id from city order by ' + @column + ' desc')
go
exec sorted id
exec sorted name
go
-- => rows [[2], [1]]
-- => rows [[1], [2]]

-- case: a string fills its procedure's temporary table
create proc gather @table varchar(30) as
create table #found (name varchar(12))
exec ('insert #found select name from ' + @table)
select name from #found
go
gather town
go
-- => rows [["Hell"]]

-- case: an error in the string shows in @@error
create unique index city_id on city (id)
go
create proc add_city @id int as
declare @sql varchar(100)
select @sql = 'insert city values (' + convert(varchar(5), @id) + ', "x")'
exec (@sql)
select @@error
go
add_city 1
go
-- => error 2601
-- => rows [[2601]]

-- case: a procedure's name in the string
create proc shout @n int as select @n
go
create proc run_it @name varchar(30) as exec ('exec ' + @name + ' 7')
go
run_it shout
go
-- => rows [[7]]

-- case: a procedure made from a string, if it is not there
if object_id('made') is null exec ('create proc made as select 3')
go
if object_id('made') is null exec ('create proc made as select 4')
go
made
go
-- => rows [[3]]

-- case: dynamic SQL reads and sets a variable that copies @@error
create table Tried (Id int primary key)
go
create procedure attempt as
declare @e int
select @e = 5
insert Tried values (1)
select @e = @@error
exec ('select @e')
exec ('select @e = 6')
insert Tried values (2)
select @e = @@error
select @e
go
exec attempt
go
-- => rows [[0]]
-- => rows [[0]]
