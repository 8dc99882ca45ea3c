-- Model-labelled from the rules in Microsoft's documentation.
-- flags: --dialect mssql
create table t (n int primary key)
create table ledger (id int identity, n int)
go
insert t values (1)
go

-- case: a write outside a transaction stays when a later statement of the try fails
create proc p @n int as
begin try
  if @n > 0 insert t values (@n)
  while @n < 4 begin set @n += 1 insert t values (@n % 4 + 1) end
end try
begin catch
  select error_number(), count(*) from t
end catch
go
exec p 2
-- => rows [[2627, 3]]

-- case: a catch that commits keeps the try's earlier writes
create proc p as
begin try
  begin tran
  insert t values (2)
  if exists (select * from t) raiserror ('stop', 16, 1)
  commit
end try
begin catch
  if error_number() = 50000 commit else rollback
end catch
go
exec p
select n from t order by n
-- => rows [[1], [2]]

-- case: a table variable that the catch reads keeps its rows
create proc p as
declare @seen table (n int)
begin try
  begin tran
  insert @seen values (7)
  insert t values (1)
  commit
end try
begin catch
  if @@trancount > 0 rollback
  select n from @seen
end catch
go
exec p
-- => rows [[7]]

-- case: a result set sent before the failure arrives, and @@identity outlives the rollback
create proc p as
begin try
  begin tran
  insert ledger values (5)
  select n from ledger
  insert t values (1)
  commit
end try
begin catch
  if @@trancount > 0 rollback
  select @@identity, count(*) from ledger
end catch
go
exec p
-- => rows [[5]]
-- => rows [[1, 0]]

-- case: a throw dooms the transaction only under xact_abort
create proc p @dooms bit as
if @dooms = 1 set xact_abort on
begin try
  begin tran
  insert t values (2);
  throw 50001, 'no', 7;
  commit
end try
begin catch
  declare @state int = xact_state()
  if @@trancount > 0 rollback
  select @state, error_number(), error_state(), error_message(), count(*) from t
end catch
go
exec p 0
exec p 1
-- => rows [[1, 50001, 7, "no", 1]]
-- => rows [[-1, 50001, 7, "no", 1]]

-- case: a raiserror whose severity turns out low lets the try go on
create proc p @severity int as
begin try
  begin tran
  insert t values (2)
  raiserror ('hello', @severity, 1)
  insert t values (3)
  commit
end try
begin catch
  if @@trancount > 0 rollback
end catch
select count(*) from t
go
exec p 16
exec p 0
-- => rows [[1]]
-- => message "hello"
-- => rows [[3]]

-- case: after a callee's catch, the caller's catch still has its own error
create proc quiet as
begin try insert t values (1) end try begin catch print 'ignored' end catch
go
create proc p as
begin try throw 50002, 'outer', 1 end try
begin catch exec quiet select error_number() end catch
select error_number()
go
exec p
-- => message "ignored"
-- => rows [[50002]]
-- => rows [[null]]

-- case: a callee's session context outlives the rollback
create proc note as exec sp_set_session_context 'k', 7
go
create proc p as
begin try
  begin tran
  exec note
  insert t values (1)
  commit
end try
begin catch
  if @@trancount > 0 rollback
  select convert(int, session_context(N'k'))
end catch
go
exec p
-- => rows [[7]]

-- case: a cursor declared before the try finds the rows that it wrote
create proc p as
declare @n int
create table #w (n int)
declare c cursor local for select n from #w
begin try
  insert #w values (5)
  insert t values (1)
end try
begin catch
  print 'x'
end catch
open c
fetch c into @n
select @n
go
exec p
-- => message "x"
-- => rows [[5]]

-- case: the catch finds a #table that the try made
create proc p as
begin try
  select n into #w from t
  insert t values (1)
end try
begin catch
  select case when object_id('tempdb..#w') is null then 0 else 1 end
end catch
go
exec p
-- => rows [[1]]

-- case: a callee's dynamic SQL finds the rows that the try wrote
create proc show as exec ('select n from #w')
go
create proc p as
create table #w (n int)
begin try
  insert #w values (5)
  insert t values (1)
end try
begin catch
  exec show
end catch
go
exec p
-- => rows [[5]]

-- case: the catch closes a cursor that the try opened
create proc p as
declare @n int
begin try
  declare c cursor for select n from t
  open c
  fetch c into @n
  insert t values (@n)
  close c
  deallocate c
end try
begin catch
  close c
  deallocate c
  select @n, @@fetch_status
end catch
go
exec p
exec p
-- => rows [[1, 0]]
-- => rows [[1, 0]]

-- case: a procedure ends with a cursor that its try opened
create proc p as
declare @n int
begin try
  declare c cursor local for select n from t
  open c
  fetch c into @n
  insert t values (@n)
  close c
  deallocate c
end try
begin catch
  select @n
end catch
go
exec p
-- => rows [[1]]

-- case: a missing table skips the catch, and its rollback
create proc p as
begin try
  begin tran
  insert t values (2)
  delete from nowhere
  commit
end try
begin catch
  if @@trancount > 0 rollback
end catch
go
create proc q as
begin try exec p end try
begin catch select error_number(), @@trancount commit end catch
select count(*) from t
go
exec q
-- => rows [[208, 1]]
-- => rows [[2]]

-- case: dynamic SQL reads @@identity after the rollback
create function lastid() returns int as begin return @@identity end
go
create proc p as
begin try
  begin tran
  insert ledger values (5)
  insert t values (1)
  commit
end try
begin catch
  if @@trancount > 0 rollback
  exec ('select @@identity')
end catch
go
exec p
-- => rows [[1]]

-- case: a catch that fails before its rollback leaves the writes to the caller
create proc w as
declare @m varchar(5), @i int
begin try
  begin tran
  insert t values (2)
  insert t values (1)
  commit
end try
begin catch
  set @i = 1 / (error_number() - 2627)
  rollback
end catch
go
create proc p as
begin try exec w end try
begin catch commit end catch
select count(*) from t
go
exec p
-- => rows [[2]]

-- case: @@options shows xact_abort before any error
create proc p as
set xact_abort on
begin try
  begin tran
  insert ledger values (@@options & 16384)
  commit
end try
begin catch
  rollback
end catch
go
exec p
select n from ledger
-- => rows [[16384]]

-- case: a function reads @@identity after the rollback
create function lastid() returns int as begin return @@identity end
go
create proc p as
begin try
  begin tran
  insert ledger values (5)
  insert t values (1)
  commit
end try
begin catch
  rollback
  select dbo.lastid()
end catch
go
exec p
-- => rows [[1]]

-- case: a shared cursor that the try closed stays closed
create proc nxt @n int output as fetch c into @n
go
create proc p as
declare @n int
declare c cursor for select n from t
open c
exec nxt @n output
begin try
  close c
  deallocate c
  insert t values (@n)
end try
begin catch
  select @n
end catch
go
exec p
exec p
-- => rows [[1]]
-- => rows [[1]]

-- case: a callee's context_info outlives the rollback
create proc note as set context_info 0x07
go
create proc p as
begin try
  begin tran
  exec note
  insert t values (1)
  commit
end try
begin catch
  if @@trancount > 0 rollback
  select convert(int, substring(context_info(), 1, 1))
end catch
go
exec p
-- => rows [[7]]

-- case: a commit is refused after a callee whose own commit was refused in its catch
create table Doomed (N int primary key)
go
create procedure SwallowsDoom as
set xact_abort on
begin try
    insert Doomed values (1)
end try
begin catch
    begin try commit end try begin catch print 'swallowed' end catch
end catch
go
create procedure CommitsAfter as
begin try
    begin tran
    insert Doomed values (1)
    exec SwallowsDoom
    commit
end try
begin catch
    select error_number()
    if @@trancount > 0 rollback
end catch
go
exec CommitsAfter
select count(*) from Doomed
go
-- => message "swallowed"
-- => rows [[3930]]
-- => rows [[0]]
