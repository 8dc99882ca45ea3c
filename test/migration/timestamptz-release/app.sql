create table Visit (
  Id int primary key,
  At datetimeoffset(0) not null unique,
  Made datetimeoffset not null default sysdatetimeoffset(),
  Seen datetimeoffset null default '2020-01-01 10:00 +02:00',
  Since datetimeoffset(3) not null default getutcdate(),
  check (At > '2000-01-01'))
create index Visit_Made on Visit (Made)
go
create table Slot (At datetimeoffset primary key with (ignore_dup_key = on))
go
create view Latest as select max(At) as At from Visit
go
create procedure AddVisit @id int, @at datetimeoffset, @next datetimeoffset = null output as
insert Visit (Id, At) values (@id, @at)
insert Slot values (@at)
set @next = dateadd(day, 1, @at)
select At, datepart(hour, At at time zone 'Tokyo Standard Time') as Tokyo from Visit where At >= @at
union select At, 0 from Latest
order by 1, 2
go
create function dbo.Later (@at datetimeoffset) returns datetimeoffset as begin return dateadd(day, 1, @at) end
go
create table Job (At datetimeoffset, check (dbo.Later(At) > At))
go
