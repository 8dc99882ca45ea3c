-- flags: --dialect mssql
create table Price (Id int primary key, Amount int,
  Since datetime2 generated always as row start, Till datetime2 generated always as row end,
  period for system_time (Since, Till)) with (system_versioning = on (history_table = dbo.PricePast))
go

-- case: each statement of a call makes a version, which its moment finds
create procedure Reprice as begin
  insert Price (Id, Amount) values (1, 10), (2, 10)
  waitfor delay '00:00:00.01'
  declare @then datetime2 = sysutcdatetime()
  waitfor delay '00:00:00.01'
  update Price set Amount = 20
  waitfor delay '00:00:00.01'
  delete Price where Id = 2
  select Id, Amount from Price for system_time as of @then order by Id
end
go
exec Reprice
select count(*), count(distinct Since), count(distinct Till) from Price for system_time all
go
-- => rows [[1, 10], [2, 10]]
-- => rows [[4, 2, 3]]

-- case: a transaction's changes have the time at which it began
create procedure Twice @amount int as begin
  begin tran
  waitfor delay '00:00:00.01'
  declare @inside datetime2 = sysutcdatetime()
  update Price set Amount = @amount
  waitfor delay '00:00:00.01'
  update Price set Amount = @amount + 1
  commit
  select Amount from Price for system_time as of @inside
end
go
insert Price (Id, Amount) values (1, 10)
exec Twice 20
exec Twice 30
select Amount from Price for system_time all order by Amount
select count(*) from PricePast
go
-- => rows [[21]]
-- => rows [[31]]
-- => rows [[10], [21], [31]]
-- => rows [[4]]

-- case: a batch's transaction has one time, and so has a statement with its trigger
create trigger Rounded on Price after insert as update Price set Amount = Amount / 10 * 10
go
insert Price (Id, Amount) values (1, 14)
begin tran
update Price set Amount = 20
waitfor delay '00:00:00.01'
update Price set Amount = 30
commit
select Amount from Price for system_time all order by Amount
go
-- => rows [[10], [30]]

-- case: min_active_rowversion stays at an open transaction's first value
create table Doc (Id int, Version rowversion)
go
create procedure Edit as begin
  insert Doc (Id) values (1)
  select cast(min_active_rowversion() as bigint) - cast(@@dbts as bigint), count(*) from Doc where Version = @@dbts
end
go
exec Edit
go
begin tran
insert Doc (Id) values (2)
insert Doc (Id) values (3)
select Id from Doc where Version = min_active_rowversion()
commit
select count(*) from Doc where Version < min_active_rowversion()
go
-- => rows [[1, 1]]
-- => rows [[2]]
-- => rows [[3]]

-- case: a range of a sequence is given once, even after a rollback
create sequence Steps as int start with 100 increment by -5 minvalue 0
go
create procedure Reserve @size int as begin
  declare @first sql_variant, @last sql_variant, @step sql_variant
  begin tran
  exec sys.sp_sequence_get_range @sequence_name = N'[dbo].[Steps]', @range_size = @size,
    @range_first_value = @first output, @range_last_value = @last output, @sequence_increment = @step output
  rollback
  select cast(@first as int), cast(@last as int), cast(@step as int)
end
go
exec Reserve 3
exec Reserve 1
go
declare @first sql_variant
exec sp_sequence_get_range 'Steps', 18, @first output
go
declare @first sql_variant
exec sp_sequence_get_range 'Steps', 0, @first output
go
select next value for Steps
go
-- => rows [[100, 90, -5]]
-- => rows [[85, 85, -5]]
-- => error 11732
-- => error 11733
-- => rows [[80]]

-- case: a range goes round a sequence that cycles
create sequence Dial as tinyint start with 3 minvalue 1 maxvalue 4 cycle
go
declare @first sql_variant, @last sql_variant, @cycles int
exec sp_sequence_get_range 'Dial', 7, @first output, @last output, @cycles output
select cast(@first as int), cast(@last as int), @cycles
go
-- => rows [[3, 1, 2]]

-- case: a range may start at the sequence's least value
create sequence FromOne as int start with 1 minvalue 1
go
declare @first sql_variant, @last sql_variant, @cycles int
exec sp_sequence_get_range 'FromOne', 3, @first output, @last output, @cycles output
select cast(@first as int), cast(@last as int), @cycles
go
-- => rows [[1, 3, 0]]
