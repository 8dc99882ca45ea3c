-- Model-labelled from the rules in Sybase's documentation.
create table ord (id int primary key, cust varchar(20) not null, total money null, placed datetime null, code char(4) null)
insert ord values (1, 'Ann', 10.50, '2020-01-15 10:00', '007')
insert ord values (2, 'bob', 20, '2020-02-15', '7')
insert ord values (3, "O'Neil", null, '2021-03-15', null)
go

-- case: a search with a date, money and either kind of quote
create proc p @cust varchar(20) = null, @from datetime = null, @min money = null as
declare @s varchar(2000), @and varchar(8)
select @s = "select id from ord", @and = " where "
if @cust != null select @s = @s + @and + 'cust = "' + @cust + '"', @and = " and "
if @from is not null select @s = @s + @and + "placed >= '" + convert(varchar(26), @from, 109) + "'", @and = " and "
if @min is not null select @s = @s + @and + "total >= $" + convert(varchar(20), @min)
exec (@s + " order by id")
go
exec p "O'Neil"
exec p @from = '2020-02-01'
exec p @from = '2020-01-01', @min = 11
go
-- => rows [[3]]
-- => rows [[2], [3]]
-- => rows [[2]]

-- case: stored values are strings, numbers or null
create proc p @v varchar(20), @m varchar(20) as
exec ("update ord set cust = " + @v + ", total = " + @m + " where id = 1")
select cust, total from ord where id = 1
go
exec p '"x"', '1.25'
exec p "''", 'null'
go
-- => rows [["x", 1.25]]
-- => rows [[" ", null]]

-- case: blanks from replicate, and quotes from char
create proc p @c varchar(20) as
declare @q char(1), @s varchar(255)
select @q = char(39)
select @s = "select id" + replicate(" ", 3) + "from ord where upper(cust) = " + @q + upper(str_replace(@c, @q, @q + @q)) + @q
exec (@s)
go
exec p "o'neil"
go
-- => rows [[3]]
