-- Model-labelled from the rules in Microsoft's documentation.
-- flags: --dialect mssql
CREATE TABLE Client (Id int PRIMARY KEY, Name nvarchar(20), Notes ntext, Active bit, Tag uniqueidentifier, Credit money);
CREATE TABLE Job (Id int PRIMARY KEY, ClientId int, Title varchar(20), Due datetime);
INSERT Client VALUES (1, N'Åsa', 'x', 1, '00000002-0000-0000-0000-000000000001', 1.5), (2, 'Bo', NULL, 0, '00000001-0000-0000-0000-000000000002', 20), (3, 'Cy', NULL, 1, NULL, NULL);
INSERT Job VALUES (1, 1, 'dig', '20200101'), (2, 1, 'fill', '20200201 10:00'), (3, 2, 'dig', NULL);
GO

-- case: joins that come with their filters, under distinct and a sort
CREATE PROCEDURE Found @title varchar(9) = NULL, @twin bit = 0, @active bit = NULL, @tag uniqueidentifier = NULL, @credit money = NULL, @sort varchar(30) = NULL AS
DECLARE @select nvarchar(max) = 'SELECT DISTINCT c.Id, c.Name', @from nvarchar(max) = ' FROM Client c WITH (NOLOCK)', @where nvarchar(max) = ' WHERE 1=1';
IF @title IS NOT NULL SELECT @from += ' JOIN Job j ON j.ClientId = c.Id', @where += ' AND j.Title = @title';
IF @twin = 1 BEGIN SET @from += ' JOIN Client t ON t.Active = c.Active'; SET @where += ' AND t.Id <> c.Id'; END
IF @active IS NOT NULL SET @where += ' AND c.Active = ' + CAST(@active AS char(1));
IF @tag IS NOT NULL SET @where += ' AND c.Tag = ''' + CAST(@tag AS varchar(36)) + '''';
IF @credit IS NOT NULL SET @where += ' AND c.Credit > ' + CAST(@credit AS varchar(20));
SET @select += @from + @where + ' ORDER BY ' + ISNULL(NULLIF(@sort, ''), 'c.Id') + ' OPTION (RECOMPILE);';
EXEC sys.sp_executesql @stmt = @select, @params = N'@title varchar(9)', @title = @title;
GO
EXEC Found 'dig', @sort = 'Name desc';
EXEC Found @twin = 1, @active = 1, @sort = '';
EXEC Found 'dig', 1, @credit = 1.25, @tag = '00000002-0000-0000-0000-000000000001';
GO
-- => rows [[2, "Bo"], [1, "Åsa"]]
-- => rows [[1, "Åsa"], [3, "Cy"]]
-- => rows [[1, "Åsa"]]

-- case: one filter serves a count and a page, and GUIDs sort by their last group
CREATE PROCEDURE Paged @search nvarchar(9), @sort varchar(30), @total int OUTPUT AS
DECLARE @where nvarchar(max) = CASE WHEN @search <> '' THEN ' WHERE (Name LIKE @s OR EXISTS (SELECT 1 FROM Job j WHERE j.ClientId = c.Id AND j.Title LIKE @s))' ELSE '' END;
DECLARE @sql nvarchar(max) = 'SELECT @total = COUNT(*) FROM Client c' + @where + '; SELECT Id FROM Client c' + @where
  + ' ORDER BY ' + @sort + ' OFFSET @skip ROWS FETCH NEXT 2 ROWS ONLY';
DECLARE @params nvarchar(99) = N'@s nvarchar(9), @skip int';
SET @params += N', @total int OUTPUT';
EXEC sp_executesql @sql, @params, @search, 0, @total OUTPUT;
GO
DECLARE @n int;
EXEC Paged '', 'Tag desc', @n OUTPUT;
SELECT @n;
EXEC Paged 'dig', 'Tag', @n OUTPUT;
SELECT @n;
GO
-- => rows [[2], [1]]
-- => rows [[3]]
-- => rows [[1], [2]]
-- => rows [[2]]

-- case: a whole condition from the caller is refused, where SQL Server would run it
CREATE PROCEDURE Found @where varchar(200) AS
DECLARE @sql nvarchar(max) = 'SELECT COUNT(*) FROM Client c';
IF @where <> '' SET @sql += ' WHERE ' + @where;
EXEC (@sql);
GO
EXEC Found '';
GO
EXEC Found 'Active = 1';
GO
-- => rows [[3]]
-- => error "This dynamic SQL fits no template that was converted: SELECT COUNT(*) FROM Client c WHERE Active = 1"

-- case: a union of one select for each table
CREATE PROCEDURE Counted AS
DECLARE @sql nvarchar(max);
SELECT @sql = COALESCE(@sql + ' UNION ALL ', '') + 'SELECT ' + QUOTENAME(n, '''') + ' AS Name, COUNT(*) AS N FROM ' + QUOTENAME(n)
FROM (VALUES ('Client'), ('Job'), ('Client')) v (n);
EXEC (@sql + ' ORDER BY 1');
GO
EXEC Counted;
GO
-- => rows [["Client", 3], ["Client", 3], ["Job", 3]]

-- case: a union is sorted by the caller's label
CREATE PROCEDURE Both @sort varchar(30) AS
EXEC ('SELECT Id, Name AS Text FROM Client WHERE Id > 1 UNION ALL SELECT Id, Title FROM Job WHERE Id = 1 ORDER BY ' + @sort);
GO
EXEC Both 'Text desc';
GO
-- => rows [[1, "dig"], [3, "Cy"], [2, "Bo"]]

-- case: a column is copied between tables by name, inside a try
CREATE PROCEDURE Copied @from sysname, @to sysname, @columns varchar(99) AS
BEGIN TRY
  EXEC ('INSERT INTO ' + @to + ' (' + @columns + ') SELECT ' + @columns + ' FROM ' + @from);
  SELECT @@ROWCOUNT;
END TRY
BEGIN CATCH
  SELECT ERROR_NUMBER();
END CATCH
GO
CREATE TABLE Done (Id int PRIMARY KEY, Title varchar(20));
GO
EXEC Copied 'Job', 'Done', 'Title, Id';
EXEC Copied 'Job', 'Done', 'Id';
EXEC Copied 'Nothing', 'Done', 'Id';
GO
-- => rows [[3]]
-- => rows [[2627]]
-- => rows [[208]]

-- case: one column of a known table is set, read and summed by name
CREATE PROCEDURE Put @id int, @field sysname, @value nvarchar(30) AS
DECLARE @sql nvarchar(max) = N'UPDATE Job SET ' + QUOTENAME(@field) + N' = @value WHERE Id = @id', @read nvarchar(30);
EXEC sp_executesql @sql, N'@id int, @value nvarchar(30)', @id, @value;
SET @sql = N'SELECT @read = ' + QUOTENAME(@field) + N' FROM Job WHERE Id = @id';
EXEC sp_executesql @sql, N'@id int, @read nvarchar(30) OUTPUT', @id, @read OUTPUT;
SELECT @read;
EXEC ('SELECT MAX(' + @field + ') FROM Job WHERE Id > 2');
GO
EXEC Put 3, 'Due', '20210304 05:06';
EXEC Put 3, 'ClientId', ' 7';
GO
-- => rows [["Mar  4 2021  5:06AM"]]
-- => rows [["2021-03-04 05:06:00"]]
-- => rows [["7"]]
-- => rows [[7]]

-- case: columns and indexes are added and dropped by name
CREATE PROCEDURE Widened @table sysname, @name sysname AS
DECLARE @t nvarchar(200) = QUOTENAME(@table), @c nvarchar(200) = QUOTENAME(@name);
EXEC ('ALTER TABLE ' + @t + ' ADD ' + @c + ' varchar(5) NULL');
EXEC ('UPDATE ' + @t + ' SET ' + @c + ' = ''x''');
EXEC ('CREATE INDEX [IX_' + @name + '] ON ' + @t + ' (' + @c + ')');
EXEC ('SELECT COUNT(*) FROM ' + @t + ' WHERE ' + @c + ' = ''X''');
EXEC ('DROP INDEX [IX_' + @name + '] ON ' + @t);
EXEC ('ALTER TABLE ' + @t + ' DROP COLUMN ' + @c);
GO
EXEC Widened 'Job', 'Bob''s \ "col"';
GO
SELECT COUNT(*) FROM sys.columns WHERE object_id = OBJECT_ID('Job');
GO
-- => rows [[3]]
-- => rows [[4]]

-- case: a copy is made by select into, and a temporary table is read by name
CREATE PROCEDURE Saved @suffix varchar(9), @source sysname AS
CREATE TABLE #mine (Id int);
INSERT #mine VALUES (5);
EXEC ('SELECT Id, Title INTO Job_' + @suffix + ' FROM Job WHERE Id < 3');
EXEC ('SELECT * FROM ' + @source);
GO
EXEC Saved 'old', '#mine';
EXEC Saved 'older', 'Job_old';
GO
-- => rows [[5]]
-- => rows [[1, "dig"], [2, "fill"]]
-- => columns ["Id", "Title"]

-- case: a cursor is declared by a string with a sort
CREATE PROCEDURE Walked @sort varchar(20) AS
DECLARE @id int;
EXEC ('DECLARE c CURSOR GLOBAL FOR SELECT Id FROM Job ORDER BY ' + @sort);
OPEN c; FETCH c INTO @id; CLOSE c; DEALLOCATE c;
SELECT @id;
GO
EXEC Walked 'Due desc';
GO
-- => rows [[2]]

-- case: an insert whose values may each be NULL
CREATE PROCEDURE Added @id int, @client int, @title varchar(9), @due datetime AS
DECLARE @sql nvarchar(max) = 'INSERT Job (Id, ClientId, Title, Due) VALUES (' + STR(@id) + ', ' + ISNULL(STR(@client), 'NULL') + ', '
  + ISNULL('N' + QUOTENAME(@title, ''''), 'NULL') + ', ' + ISNULL('''' + CONVERT(varchar(23), @due, 121) + '''', 'NULL') + ')';
EXEC (@sql);
GO
EXEC Added 7, NULL, 'a''b', NULL;
EXEC Added 8, -1, NULL, '20200102';
SELECT ClientId, Title, YEAR(Due) FROM Job WHERE Id > 6 ORDER BY Id;
GO
-- => rows [[null, "a'b", null], [-1, null, 2020]]

-- case: a procedure is called by name, with a string and an output
CREATE PROCEDURE Twice @word varchar(9), @out varchar(20) OUTPUT AS SET @out = @word + @word;
GO
CREATE PROCEDURE Routed @name sysname, @word varchar(9) AS
DECLARE @out varchar(20), @sql nvarchar(max) = 'EXEC dbo.' + QUOTENAME(@name) + ' ' + QUOTENAME(@word, '''') + ', @out OUTPUT';
EXEC sp_executesql @sql, N'@out varchar(20) OUTPUT', @out OUTPUT;
SELECT @out;
GO
EXEC Routed 'Twice', 'a''';
GO
-- => rows [["a'a'"]]

-- case: the caller chooses the aggregate, the date part and a having
CREATE PROCEDURE Summed @kind int, @monthly bit, @least int = NULL AS
DECLARE @part varchar(9) = IIF(@monthly = 1, 'month', 'year');
DECLARE @sql nvarchar(max) = CONCAT('SELECT DATEPART(', @part, ', Due), ', CHOOSE(@kind, 'COUNT', 'MIN', 'MAX'), '(Id) FROM Job WHERE Due IS NOT NULL GROUP BY DATEPART(', @part, ', Due)',
  ' HAVING SUM(Id) >= ' + CAST(@least AS varchar(9)), ' ORDER BY 1');
EXEC (@sql);
GO
EXEC Summed 1, 0;
EXEC Summed 3, 1, 2;
GO
-- => rows [[2020, 2]]
-- => rows [[2, 2]]

-- case: a template with tags, and filters that all or any must meet
CREATE PROCEDURE Found @mode varchar(3), @name varchar(9) = NULL, @id int = NULL, @top int = NULL AS
DECLARE @sql nvarchar(max) = 'SELECT {top} Id FROM Client /* tagged */ WHERE {filters} ORDER BY Id DESC', @f nvarchar(max) = 'Active = 1';
IF @name IS NOT NULL SET @f += ' ' + @mode + ' Name = ''' + @name + '''';
IF @id IS NOT NULL SET @f += ' ' + @mode + ' Id = ' + STR(@id);
SET @sql = REPLACE(REPLACE(@sql, '{filters}', @f), '{top}', COALESCE('TOP (' + STR(@top) + ')', ''));
EXEC (@sql);
GO
EXEC Found 'or', 'Bo', NULL, 2;
EXEC Found 'AND', 'Cy', 3;
GO
-- => rows [[3], [2]]
-- => rows [[3]]

-- case: a sort key that is also an optional column
CREATE PROCEDURE Shown @a bit, @b bit, @c bit, @sort varchar(20) AS
DECLARE @sql varchar(max) = 'SELECT j.Id';
IF @a = 1 SET @sql += ', LEN(Title)';
IF @b = 1 SET @sql += ', -ClientId AS ClientId';
IF @c = 1 SET @sql += ', Title';
EXEC (@sql + ' FROM Job j ORDER BY ' + IIF(@sort = 'size', 'LEN(Title) DESC', 'j.ClientId DESC') + ', j.Id');
GO
EXEC Shown 0, 1, 0, '';
EXEC Shown 1, 0, 1, 'size';
GO
-- => rows [[3, -2], [1, -1], [2, -1]]
-- => rows [[2, 4, "fill"], [1, 3, "dig"], [3, 3, "dig"]]

-- case: a cursor comes back from a string of several forms
CREATE PROCEDURE Walked @title varchar(9), @sort varchar(20) AS
DECLARE @c CURSOR, @id int, @sql nvarchar(max) = 'SET @c = CURSOR STATIC FOR SELECT Id FROM Job';
IF @title IS NOT NULL SET @sql += ' WHERE Title = ' + QUOTENAME(@title, '''');
SET @sql += ' ORDER BY ' + @sort + '; OPEN @c';
EXEC sp_executesql @sql, N'@c CURSOR OUTPUT', @c OUTPUT;
FETCH @c INTO @id; CLOSE @c; DEALLOCATE @c;
SELECT @id;
GO
EXEC Walked 'dig', 'Id desc';
EXEC Walked NULL, 'Title desc';
GO
-- => rows [[3]]
-- => rows [[2]]

-- case: a table type is a parameter, and a test of existence has the filters
CREATE TYPE Ids AS TABLE (Id int);
GO
CREATE PROCEDURE Chosen @ids Ids READONLY, @title varchar(9), @sort varchar(20) AS
DECLARE @sql nvarchar(max), @and nvarchar(99) = ISNULL(' AND Title = ' + QUOTENAME(@title, ''''), '');
SET @sql = 'IF EXISTS (SELECT * FROM Job WHERE Id IN (SELECT Id FROM @ids)' + @and + ') SELECT Id FROM Job WHERE Id IN (SELECT Id FROM @ids)' + @and
  + ' ORDER BY ' + @sort + ' ELSE PRINT ''none''';
EXEC sp_executesql @sql, N'@ids Ids READONLY', @ids;
GO
DECLARE @ids Ids;
INSERT @ids VALUES (1), (2);
EXEC Chosen @ids, NULL, 'Due desc';
EXEC Chosen @ids, 'x', 'Id';
GO
-- => rows [[2], [1]]
-- => message "none"

-- case: the old paging by two tops, into a temporary table
CREATE PROCEDURE Paged @table sysname, @key sysname, @size int, @page int AS
CREATE TABLE #page (Id int);
DECLARE @sql nvarchar(max) = 'INSERT INTO #page SELECT TOP ' + STR(@size) + ' [' + @key + '] FROM [' + @table + '] WHERE [' + @key + '] NOT IN (SELECT TOP '
  + STR(@size * (@page - 1)) + ' [' + @key + '] FROM [' + @table + '] ORDER BY [' + @key + '] DESC) ORDER BY [' + @key + '] DESC';
EXEC (@sql);
SELECT Id FROM #page;
GO
EXEC Paged 'Job', 'Id', 2, 2;
GO
-- => rows [[1]]

-- case: a delete in rounds reads the row count, with nocount set in the string
CREATE PROCEDURE Purged @table sysname, @column sysname, @before datetime, @size int AS
DECLARE @rows int = 1, @rounds int = 0;
DECLARE @sql nvarchar(max) = N'SET NOCOUNT ON;
  DELETE TOP (' + CAST(@size AS nvarchar(9)) + N') FROM dbo.' + QUOTENAME(@table) + N' -- oldest
  WHERE ' + QUOTENAME(@column) + N' < @before; SET @rows = @@ROWCOUNT;';
WHILE @rows > 0
BEGIN
  EXEC sp_executesql @sql, N'@before datetime, @rows int OUTPUT', @before, @rows OUTPUT;
  SET @rounds += 1;
END
SELECT @rounds, COUNT(*) FROM Job;
GO
EXEC Purged 'Job', 'Due', '20210101', 1;
GO
-- => rows [[3, 1]]

-- case: a pivot counts by date
CREATE PROCEDURE Kept AS
DECLARE @cols nvarchar(max);
SELECT @cols = ISNULL(@cols + ',', '') + '[' + CONVERT(char(10), Due, 120) + ']' FROM Job WHERE Due IS NOT NULL ORDER BY Due;
EXEC ('SELECT * FROM (SELECT Title, CAST(Due AS date) AS Day, Id FROM Job) j PIVOT (COUNT(Id) FOR Day IN (' + @cols + ')) AS p ORDER BY Title');
GO
EXEC Kept;
GO
-- => rows [["dig", 1, 0], ["fill", 0, 1]]
-- => columns ["Title", "2020-01-01", "2020-02-01"]

-- case: a word is sought in each of the columns that a list names
CREATE PROCEDURE Sought @columns varchar(99), @word varchar(9) AS
DECLARE @sql nvarchar(max) = 'SELECT Id FROM Job WHERE 1 = 0';
SELECT @sql += ' OR CAST(' + QUOTENAME(value) + ' AS varchar(30)) LIKE @word' FROM STRING_SPLIT(@columns, ',');
SET @sql += ' ORDER BY Id';
EXEC sp_executesql @sql, N'@word varchar(9)', @word;
GO
EXEC Sought 'Id,ClientId,Title', '2';
EXEC Sought 'Due', 'feb%';
GO
-- => rows [[2], [3]]
-- => rows [[2]]

-- case: with real schemas, a name from a variable finds its own
-- flags: --dialect mssql --real-schemas
CREATE SCHEMA Old;
GO
CREATE TABLE Old.Job (Id int);
GO
CREATE PROCEDURE Counted @table varchar(99) AS EXEC ('SELECT COUNT(*) FROM ' + @table);
GO
EXEC Counted 'Old.Job';
EXEC Counted 'Job';
GO
-- => rows [[0]]
-- => rows [[3]]
