-- flags: --dialect mssql

-- The shapes of a membership provider: keys that the server makes, a transaction only where the caller has none,
-- lists in strings, and a look at the catalog for the parts that are installed.
create table dbo.Person (
  PersonId uniqueidentifier not null primary key nonclustered default newid(),
  Folded nvarchar(40) not null unique clustered)
create table dbo.Seat (
  PersonId uniqueidentifier not null foreign key references dbo.Person (PersonId),
  Club nvarchar(40) not null,
  primary key (PersonId, Club))
go
create procedure dbo.Enrol @Name nvarchar(40), @Clubs nvarchar(400), @Id uniqueidentifier output as
begin
  declare @Mine bit, @Code int, @Cut int
  declare @Wanted table (Club nvarchar(40) not null primary key)
  select @Mine = 0, @Code = 0
  if @@trancount = 0 begin begin transaction set @Mine = 1 end
  if exists (select * from dbo.Person with (updlock, holdlock) where Folded = lower(@Name))
  begin set @Code = 6 goto Undo end
  select @Id = newid()
  insert dbo.Person values (@Id, lower(@Name))
  if @@error <> 0 begin set @Code = -1 goto Undo end
  while len(@Clubs) > 0
  begin
    set @Cut = charindex(N',', @Clubs + N',')
    insert @Wanted values (ltrim(left(@Clubs, @Cut - 1)))
    set @Clubs = substring(@Clubs, @Cut + 1, 400)
  end
  insert dbo.Seat select @Id, Club from @Wanted
  if @@rowcount = 0 begin set @Code = 2 goto Undo end
  if @Mine = 1 commit transaction
  return 0
Undo:
  if @Mine = 1 rollback transaction
  return @Code
end
go
create procedure dbo.Sits @Name nvarchar(40), @Club nvarchar(40) as
  declare @Id uniqueidentifier
  select @Id = PersonId from dbo.Person where Folded = lower(@Name)
  if @Id is null return (2)
  if exists (select * from dbo.Seat where PersonId = @Id and Club = @Club) return (1) else return (0)
go
create procedure dbo.Expel @Name nvarchar(40), @Parts int, @Touched int output as
  declare @Id uniqueidentifier
  select @Touched = 0, @Id = PersonId from dbo.Person where Folded = lower(@Name)
  if (@Parts & 4) <> 0 and exists (select name from sys.objects where name = N'Locker' and type = 'U')
    delete dbo.Locker where PersonId = @Id
  if (@Parts & 2) <> 0 and exists (select name from sysobjects where name = N'SEAT' and type = 'U')
  begin
    delete dbo.Seat where PersonId = @Id
    if @@rowcount <> 0 select @Touched = @Touched + 1
  end
  delete dbo.Person where PersonId = @Id
  select @Touched = @Touched + @@rowcount
go

-- case: a person is enrolled, found in a club, and expelled
declare @Id uniqueidentifier, @a int, @b int, @c int, @d int, @e int, @n int
exec @a = dbo.Enrol N'Ann', N'Chess, Rowing', @Id output
exec @b = dbo.Enrol N'ANN', N'Chess', null
exec @c = dbo.Enrol N'Bo', N'', null
exec @d = dbo.Sits N'ann', N'ROWING'
exec @e = dbo.Sits N'ann', N'Golf'
select @a, @b, @c, @d, @e, Folded from dbo.Person where PersonId = @Id or Folded = N'bo'
exec dbo.Expel N'Ann', 7, @n output
exec @a = dbo.Sits N'ann', N'Chess'
select @n, @a, @@trancount
go
-- => rows [[0, 6, 2, 1, 0, "ann"]]
-- => rows [[2, 2, 0]]
