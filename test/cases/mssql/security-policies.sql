-- flags: --dialect mssql
create table Note (Id int identity primary key, TenantId int, Body varchar(9))
create table Tag (NoteId int, Name varchar(9))
insert Note values (1, 'a'), (2, 'b'), (1, 'c')
insert Tag values (1, 'x'), (2, 'y')
go
create function dbo.Mine (@t int) returns table with schemabinding
as return select 1 as ok where @t = cast(session_context(N'tenant') as int)
go
create security policy Tenants add filter predicate dbo.Mine(TenantId) on dbo.Note with (state = on)
go
create view Bodies as select Id, Body from Note
go
create procedure Listed @tenant int as begin
  exec sp_set_session_context N'tenant', @tenant
  select Body from Note order by Id
  exec sp_set_session_context N'tenant', null
end
go

-- case: a filter binds the owner, in a batch, a view and a procedure
select count(*) from Note
exec sp_set_session_context N'tenant', 2
select Body from Bodies
exec Listed 1
go
-- => rows [[0]]
-- => rows [["b"]]
-- => rows [["a"], ["c"]]

-- case: a hidden row is missing from each side of a join
exec sp_set_session_context N'tenant', 1
select t.Name, n.Body from Tag t left join Note n on n.Id = t.NoteId order by 1
select t.Name, n.Body from Note n right join Tag t on n.Id = t.NoteId order by 1
select t.Name, n.Body from Note n full join Tag t on n.Id = t.NoteId order by 1, 2
select n.Body, t.Name from Note n left join Tag t on n.Id = t.NoteId order by 1
select Name from Tag where not exists (select * from Note where Id = NoteId)
go
-- => rows [["x", "a"], ["y", null]]
-- => rows [["x", "a"], ["y", null]]
-- => rows [[null, "c"], ["x", "a"], ["y", null]]
-- => rows [["a", "x"], ["c", null]]
-- => rows [["y"]]

-- case: changes pass hidden rows by
exec sp_set_session_context N'tenant', 1
update Note set Body = 'u' select @@rowcount
update Bodies set Body = 'v' where Id < 3 select @@rowcount
delete t from Tag t join Note n on n.Id = t.NoteId select @@rowcount
delete top (5) from Note where Id > 1 select @@rowcount
alter security policy Tenants with (state = off)
select Body from Note order by Id
go
-- => rows [[2]]
-- => rows [[1]]
-- => rows [[1]]
-- => rows [[1]]
-- => rows [["v"], ["b"]]

-- case: merge neither matches nor deletes a hidden row
exec sp_set_session_context N'tenant', 1
merge Note n using (values ('a'), ('b')) s (Body) on n.Body = s.Body
when not matched then insert (TenantId, Body) values (1, s.Body)
when not matched by source then delete;
merge Tag t using Note n on n.Id = t.NoteId when matched then update set Name = 'z';
drop security policy Tenants
select TenantId, Body from Note order by Id
select Name from Tag order by NoteId
go
-- => rows [[1, "a"], [2, "b"], [1, "b"]]
-- => rows [["z"], ["y"]]

-- case: a filter alone lets a user write a row that it hides
exec sp_set_session_context N'tenant', 1
insert Note output inserted.Body values (2, 'd')
update Note set TenantId = 2 where Id = 1
select Body from Note
go
-- => rows [["d"]]
-- => rows [["c"]]

-- case: a block predicate refuses the whole statement
alter security policy Tenants add block predicate dbo.Mine(TenantId) on dbo.Note
go
exec sp_set_session_context N'tenant', 1
begin try insert Note values (1, 'd'), (2, 'e') end try begin catch select error_number() end catch
begin try update Note set TenantId = 2 end try begin catch select error_number() end catch
update Note set Body = 'f' where Id = 1
select Body from Note order by Id
go
-- => rows [[33504]]
-- => rows [[33504]]
-- => rows [["f"], ["c"]]

-- case: each block predicate has its own operation, and after update asks only about a changed column
alter security policy Tenants drop filter predicate on dbo.Note,
  add block predicate dbo.Mine(TenantId) on dbo.Note after update,
  add block predicate dbo.Mine(TenantId) on dbo.Note before delete
go
exec sp_set_session_context N'tenant', 1
insert Note values (2, 'd')
update Note set Body = 'e' where Id = 2
select count(*), max(Body) from Note
delete Note where Id = 2
go
select operation_desc from sys.security_predicates order by operation
go
-- => rows [[4, "e"]]
-- => error 33504
-- => rows [["AFTER UPDATE"], ["BEFORE DELETE"]]

-- case: a policy is an object, and keeps its table
select name, is_enabled from sys.security_policies where object_id = object_id('dbo.Tenants', 'SP')
go
drop table Note
go
drop security policy if exists Tenants
drop security policy if exists Tenants
drop view Bodies
drop table Note
select object_id('Note')
go
-- => rows [["Tenants", 1]]
-- => error 3729
-- => rows [[null]]

-- case: a table has one enabled filter
create security policy Second add filter predicate dbo.Mine(Id) on dbo.Note
go
-- => error 33264

-- case: a history table that the server makes can have a filter too
create table Rate (Id int primary key, TenantId int, Since datetime2 generated always as row start, Till datetime2 generated always as row end,
  period for system_time (Since, Till)) with (system_versioning = on (history_table = dbo.RatePast))
insert Rate (Id, TenantId) values (1, 1), (2, 2)
waitfor delay '00:00:00.01'
update Rate set Id = Id + 10
go
alter security policy Tenants add filter predicate dbo.Mine(TenantId) on dbo.Rate, add filter predicate dbo.Mine(TenantId) on dbo.RatePast
go
exec sp_set_session_context N'tenant', 2
select Id from Rate for system_time all order by Id
select count(*) from dbo.RatePast
go
-- => rows [[2], [12]]
-- => rows [[1]]

-- case: a table that dynamic SQL names at run time is filtered, if it has a filter
create procedure Counted @table sysname with execute as owner as exec('select count(*) from ' + @table)
go
create procedure Emptied @table sysname as begin
  exec('delete from ' + @table)
  select @@rowcount
end
go
exec sp_set_session_context N'tenant', 1
exec Counted 'dbo.Note'
exec Counted 'Tag'
exec Counted 'Bodies'
exec Emptied 'Note'
go
-- => rows [[2]]
-- => rows [[2]]
-- => rows [[2]]
-- => rows [[2]]
exec sp_set_session_context N'tenant', 2
select Body from Note
go
-- => rows [["b"]]

-- case: a table keeps its filter under another name
create table Memo (TenantId int)
insert Memo values (1), (2)
go
create security policy Loose add filter predicate dbo.Mine(TenantId) on dbo.Memo with (schemabinding = off)
go
create schema Past
go
alter schema Past transfer dbo.Memo
go
exec sp_set_session_context N'tenant', 2
select TenantId from Past.Memo
go
-- => rows [[2]]
