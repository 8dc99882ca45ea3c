-- Model-labelled from the rules in Sybase's manuals.
create table city (id int, name varchar(12), size int null, land char(2))
create table land (code char(2), title varchar(12))
go
insert city values (1, 'Oslo', 7, 'NO') insert city values (2, "L'Aquila", null, 'IT') insert city values (3, 'bergen', 3, 'NO')
insert city values (4, 'Atlantis', 3, 'XX')
insert land values ('NO', 'Norway') insert land values ('IT', 'Italy')
go

-- case: filters in a variable that starts as NULL, in double quotes, with a sort list
create proc find @name varchar(12) = null, @least int = null, @land char(2) = null, @not int = null, @most int = null, @sort varchar(30) = 'id' as
declare @where varchar(255), @sql varchar(500)
if @name is not null select @where = @where + ' and name = "' + @name + '"'
if @least is not null select @where = @where + ' and size >= ' + convert(varchar(9), @least)
if @land is not null select @where = @where + " and land = '" + @land + "'"
if @not is not null select @where = @where + ' and id != ' + str(@not)
if @most is not null select @where = @where + ' and size <= ' + str(@most)
select @sql = 'select id from city'
if @where is not null select @sql = @sql + ' where ' + substring(@where, 6, 255)
exec (@sql + ' order by ' + @sort)
go
exec find @sort = 'size desc, name'
exec find "L'Aquila"
exec find @least = 3, @land = 'NO', @most = 9, @sort = 'name desc'
go
-- => rows [[1], [4], [3], [2]]
-- => rows [[2]]
-- => rows [[3], [1]]

-- case: filters beside an old outer join
create proc find @least int = null, @name varchar(12) = null as
declare @sql varchar(255)
select @sql = 'select c.id, l.title from city c, land l where c.land *= l.code'
if @least is not null select @sql = @sql + ' and c.id >= ' + str(@least)
if @name is not null select @sql = @sql + ' and l.title = "' + @name + '"'
exec (@sql + ' order by 1')
go
exec find 3
exec find 2, 'Italy'
go
-- => rows [[3, "Norway"], [4, null]]
-- => rows [[2, "Italy"], [3, null], [4, null]]

-- case: in lists from the caller and from a loop
create proc find @ids varchar(30), @lands varchar(30), @count int as
declare @list varchar(99), @at int
select @at = 1, @list = '0'
while @at <= @count select @list = @list + ',' + convert(varchar(9), @at), @at = @at + 1
exec ('select id from city where id in (' + @ids + ') and land in (' + @lands + ') and id in (' + @list + ') order by id')
go
exec find '1,2, 4', '"NO", ''XX''', 4
exec find '1', '"NO"', 0
go
-- => rows [[1], [4]]
-- => rows []

-- case: groups of the caller's column come in its order
create proc tally @by varchar(30) as exec ('select ' + @by + ', count(*) from city group by ' + @by)
go
exec tally size
exec tally 'land, size'
go
-- => rows [[null, 1], [3, 2], [7, 1]]
-- => rows [["IT", null, 1], ["NO", 3, 1], ["NO", 7, 1], ["XX", 3, 1]]

-- case: a string with a sort list assigns the routine's variable
create proc last_by @sort varchar(30), @least int as
declare @id int
exec ('select @id = id from city where id >= @least order by ' + @sort)
select @id
go
exec last_by 'name', 1
exec last_by 'id desc', 2
go
-- => rows [[3]]
-- => rows [[2]]

-- case: bare values are stored, whatever their type
create proc add_city @id varchar(9), @name varchar(14), @size varchar(9) as
exec ('insert city values (' + @id + ', ' + @name + ', ' + @size + ', "NO")')
go
exec add_city '5', '"Bodo"', 'null'
go
select id, name, size from city where id = 5
go
-- => rows [[5, "Bodo", null]]

-- case: a column of any table is set, with its database and owner in the name
create proc put @table varchar(60), @column varchar(30), @value varchar(30), @id int as
exec ('update ' + @table + ' set ' + @column + ' = "' + @value + '" where ' + @table + '.id = ' + str(@id))
go
exec put 'dbo.city', 'name', 'x', 1
exec put 'city', 'size', '12', 1
go
select name, size from city where id = 1
go
-- => rows [["x", 12]]
