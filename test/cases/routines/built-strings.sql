create table steps (n int, command varchar(200))
go

-- case: a batch runs a text that only a table holds, with the batch's variables and #tables
create table #seen (n int)
insert steps values (1, 'select @total = @total + n from #seen where n = 5')
insert steps values (2, 'create table #own (a int) insert #own values (1) insert #seen select a from #own')
go
declare @n int, @total int, @command varchar(200)
select @n = 1, @total = 10
insert #seen values (5)
while @n <= 2
begin
  select @command = command from steps where n = @n
  exec (@command)
  select @n = @n + 1
end
select @total, sum(n), object_id('#own') from #seen
go
-- => rows [[15, 6, null]]

-- case: an error in such a text ends only its statement, and its options end with it
insert steps values (1, 'set rowcount 1 raiserror 20001 "no" select n from steps')
insert steps values (2, 'select from')
go
declare @command varchar(200)
select @command = command from steps where n = 1
exec (@command)
select @command = command from steps where n = 2
exec (@command)
select n from steps order by n
go
-- => error 20001
-- => rows [[1]]
-- => error
-- => rows [[1], [2]]

-- case: such a text defines a procedure, and rolls back its caller's transaction
insert steps values (1, 'create procedure made as select 42')
insert steps values (2, 'rollback tran begin tran')
go
declare @command varchar(200)
select @command = command from steps where n = 1
exec (@command)
select @command = command from steps where n = 2
begin tran
delete steps
exec (@command)
commit
go
exec made
select count(*) from steps
go
-- => rows [[42]]
-- => rows [[2]]

-- case: sp_executesql takes its text and its list from a table
-- flags: --dialect mssql
insert steps values (1, 'set @out = @in * 2; select @in union all select 0'), (2, '@in int, @out int output')
go
declare @text nvarchar(200) = (select command from steps where n = 1), @list nvarchar(200) = (select command from steps where n = 2)
declare @result int
declare @rows table (a int)
insert @rows exec sp_executesql @text, @list, @out = @result output, @in = '21'
select @result, sum(a), count(*) from @rows
go
-- => rows [[42, 21, 2]]

-- case: a catch gets the errors of such a text, and of one inside it
-- flags: --dialect mssql
insert steps values (1, 'declare @inner varchar(50) = (select command from steps where n = 2); exec (@inner); print ''no'''), (2, 'select 1 / 0'), (3, 'select from')
go
declare @text varchar(200) = (select command from steps where n = 1)
begin try exec (@text) end try begin catch select error_number() end catch
set @text = (select command from steps where n = 3)
begin try exec (@text) end try begin catch select sign(error_number()) end catch
go
-- => rows [[8134]]
-- => rows [[1]]
