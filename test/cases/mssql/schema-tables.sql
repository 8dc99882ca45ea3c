-- flags: --dialect mssql

-- case: columns allow NULL unless they are keys or say otherwise
create table t (id int identity(10, -5) primary key, flag bit, n int not null default 1)
go
insert t default values
insert t default values
select id, flag, n from t order by id
-- => rows [[5, null, 1], [10, null, 1]]

-- case: a clustered index admits identical rows
create table t (k int)
create clustered index by_k on t (k)
go
insert t values (1), (1)
select count(*) from t
-- => rows [[2]]

-- case: schemas keep namesakes apart
create schema Sales
go
create table Sales.Item (n int)
create table dbo.Item (n int)
go
insert sales.item values (1)
select (select count(*) from Item), (select count(*) from Sales.Item)
-- => rows [[0, 1]]

-- case: a named default is added and dropped as a constraint
create table t (id int, n int)
alter table t add constraint df_n default ((7)) for n
go
insert t (id) values (1)
go
alter table t drop constraint df_n
go
insert t (id) values (2)
select n from t order by id
-- => rows [[7], [null]]

-- case: a new constraint checks stored rows, unless it says nocheck
create table t (n int)
insert t values (-1)
go
alter table t add constraint strict check (n > 0)
go
alter table t with nocheck add constraint lenient check (n > 0)
go
insert t values (-2)
go
select count(*) from t
-- => error 547
-- => error 547
-- => rows [[1]]

-- case: constraints can be turned off and on
create table parent (id int primary key)
create table child (parent int references parent, n int check (n > 0))
go
alter table child nocheck constraint all
go
insert child values (1, -1)
go
alter table child check constraint all
go
insert child values (2, 1)
go
insert child values (null, -2)
go
select count(*) from child
-- => error 547
-- => error 547
-- => rows [[1]]

-- case: a delete cascades
create table parent (id int primary key)
create table child (a int references parent on delete cascade, b int references parent on delete set null)
go
insert parent values (1), (2)
insert child values (1, 2), (2, 1)
delete parent where id = 1
select a, b from child
-- => rows [[2, null]]

-- case: alter column allows NULL unless it says otherwise
create table t (s varchar(2) not null)
go
alter table t alter column s varchar(5)
go
insert t values (null), ('hello')
select s from t order by s
-- => rows [[null], ["hello"]]

-- case: a synonym stands for a table or a procedure
create table real_t (n int)
go
create procedure real_p as select n from real_t
go
create synonym t for dbo.real_t
create synonym p for real_p
go
insert t values (3)
exec p
go
drop synonym t
select count(*) from real_t
-- => rows [[3]]
-- => rows [[1]]

-- case: a sequence starts at its type's least value, and may cycle
create sequence small as smallint
create sequence round_ as int start with 2 minvalue 1 maxvalue 2 cycle
go
create table t (id int default (next value for round_), n int)
go
select next value for small
insert t (n) values (1)
insert t (n) values (2)
select id from t order by n
-- => rows [[-32768]]
-- => rows [[2], [1]]

-- case: an alias type supplies its nullability
create type dbo.Code from varchar(3) not null
go
create table t (c dbo.Code)
go
declare @none varchar(3)
insert t values (@none)
go
-- => error 515

-- case: a filtered unique index is checked when the statement ends
create table phone (id int primary key, team varchar(5) null, main bit not null)
create unique index one_main on phone (team) where main = 1
insert phone values (1, 'red', 0), (2, 'red', 1), (3, null, 1), (4, null, 0)
go
update phone set main = 1 - main
select id from phone where main = 1 order by id
select is_unique, (select count(*) from sys.indexes where object_id = object_id('phone')) from sys.indexes where name = 'one_main'
go
insert phone values (5, null, 1)
go
insert phone values (5, 'RED ', 1)
go
drop index one_main on phone
insert phone values (5, 'red', 1)
go
-- => rows [[1], [4]]
-- => rows [[1, 2]]
-- => error 2601
-- => error 2601

-- case: drop table does not reach a table through its synonym
create table Kept (n int)
insert Kept values (1)
create synonym Alias for Kept
go
drop table Alias
go
-- => error 3705
select n from Kept
go
-- => rows [[1]]
