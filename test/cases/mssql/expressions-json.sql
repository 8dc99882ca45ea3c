-- flags: --dialect mssql --errors continue
create table p (id int primary key, name nvarchar(9), born date null, paid money null, ok bit null, doc nvarchar(max) null)
insert p values (1, N'A/"b"', '2020-01-02', 1.5, 1, '{"tags": ["x", "y"]}'), (2, N'Cé', null, null, 0, null)
go
-- case: for json path
select id, name, born as [life.born], paid as [life.paid], ok from p order by id for json path
select (select id, born from p where id = 2 for json path, include_null_values, root('all')), (select id from p where id = 9 for json path)
select (select id, json_query(doc) as doc, doc as raw, (select id from p i where i.id > p.id for json auto) as later from p where id = 1 for json path, without_array_wrapper)
select 1.5e0 as f, 0x4E616D65 as b, cast('2020-01-02 03:04:05.5' as datetime) as d, 1.50 as n, null as z for json path
select id from p where id = 9 for json path
go
select id + 1 from p for json path
-- => rows [["[{\"id\":1,\"name\":\"A\\/\\\"b\\\"\",\"life\":{\"born\":\"2020-01-02\",\"paid\":1.5000},\"ok\":true},{\"id\":2,\"name\":\"Cé\",\"ok\":false}]"]]
-- => rows [["{\"all\":[{\"id\":2,\"born\":null}]}", null]]
-- => rows [["{\"id\":1,\"doc\":{\"tags\": [\"x\", \"y\"]},\"raw\":\"{\\\"tags\\\": [\\\"x\\\", \\\"y\\\"]}\",\"later\":[{\"id\":2}]}"]]
-- => rows [["[{\"f\":1.500000000000000e+000,\"b\":\"TmFtZQ==\",\"d\":\"2020-01-02T03:04:05.500\",\"n\":1.50}]"]]
-- => rows []
-- => error 13605

-- case: for json auto nests the tables of a join
select p.id, v.n, v.n + 1 as m, p.ok from p left join (values (1, 5), (1, 6)) v (id, n) on v.id = p.id order by p.id, v.n for json auto
-- => rows [["[{\"id\":1,\"ok\":true,\"v\":[{\"n\":5,\"m\":6},{\"n\":6,\"m\":7}]},{\"id\":2,\"ok\":false,\"v\":[{}]}]"]]

-- case: openjson
select * from openjson('{"a": null, "b": "x\ny", "c": 1.50, "d": true, "e": [1, 2], "f": {}}')
select id, t.[key], t.value from p cross apply openjson(doc, '$.tags') t where t.value = 'Y'
select count(*) from openjson('{"a": 1}', '$.b')
-- => rows [["a", null, 0], ["b", "x\ny", 1], ["c", "1.50", 2], ["d", "true", 3], ["e", "[1, 2]", 4], ["f", "{}", 5]]
-- => rows [[1, "1", "y"]]
-- => rows [[0]]

-- case: openjson with a list of columns
declare @j nvarchar(max) = '[{"Id": 7, "at": {"day": "2020-01-02T10:00:00"}, "ok": true, "lines": [{"n": 1}, {"n": 2}]}, {"id": 8, "lines": 3}]'
select * from openjson(@j) with (Id int, day date '$.at.day', ok bit, lines nvarchar(max) as json)
select o.Id, l.n from openjson(@j) with (Id int, lines nvarchar(max) as json) o outer apply openjson(o.lines) with (n tinyint) l order by 1, 2
select * from openjson('{"first name": "Ann"}') with ([first name] varchar(2))
select cast(b as varchar) from openjson('{"b": "TmFtZQ=="}') with (b varbinary(max))
select sum(v) from openjson('[1, 2]') with (v int '$')
select * from openjson(@j) with (Id int 'strict $.Id')
-- => rows [[7, "2020-01-02", 1, "[{\"n\": 1}, {\"n\": 2}]"], [null, null, null, null]]
-- => rows [[null, null], [7, 1], [7, 2]]
-- => rows [["An"]]
-- => rows [["Name"]]
-- => rows [[3]]
-- => error 13608

-- case: json_modify keeps the rest of the text
declare @j nvarchar(99) = '{"a": 1, "b": [1], "c": {"d": "x"}}'
select json_modify(@j, '$.a', 'z'), json_modify(@j, '$.c.e', 2), json_modify(@j, 'append $.b', cast(1 as bit)), json_modify(@j, '$.b[0]', null)
select json_modify(@j, '$.b', null), json_modify(@j, 'strict $.a', null), json_modify(@j, '$.x.y', 1), json_modify('{}', 'append $.l', json_query('[ ]')), json_modify('{"a":1,"b":2}', '$.a', null)
select json_modify(@j, 'strict $.z', 1)
-- => rows [["{\"a\": \"z\", \"b\": [1], \"c\": {\"d\": \"x\"}}", "{\"a\": 1, \"b\": [1], \"c\": {\"d\": \"x\",\"e\":2}}", "{\"a\": 1, \"b\": [1,true], \"c\": {\"d\": \"x\"}}", "{\"a\": 1, \"b\": [null], \"c\": {\"d\": \"x\"}}"]]
-- => rows [["{\"a\": 1, \"c\": {\"d\": \"x\"}}", "{\"a\": null, \"b\": [1], \"c\": {\"d\": \"x\"}}", "{\"a\": 1, \"b\": [1], \"c\": {\"d\": \"x\"}}", "{\"l\":[[ ]]}", "{\"b\":2}"]]
-- => error 13608

-- case: the constructors and the tests
select json_object('id': id, 'born': born, 'list': json_array(1, born, 'a')), json_object('born': born absent on null), json_array(born null on null), json_array() from p where id = 2
select isjson('1'), isjson('1', scalar), isjson('[]', object), isjson('null', value), json_path_exists('{"a": null}', '$.a'), json_path_exists('{}', '$.a'), string_escape('a/"' + char(9), 'json')
select json_value('{"a": "' + replicate('x', 4001) + '"}', '$.a'), json_value(null, 'strict $.a')
select json_value('{"a": []}', 'strict $.a')
go
select json_value('{}', 'a')
-- => rows [["{\"id\":2,\"born\":null,\"list\":[1,\"a\"]}", "{}", "[null]", "[]"]]
-- => rows [[0, 1, 0, 1, 1, 0, "a\\/\\\"\\t"]]
-- => rows [[null, null]]
-- => error 13623
-- => error 13607

-- case: for xml path('') takes any type, and plain elements
select (select ',', born as [text()], ';', paid + 0 from p where id = 1 for xml path('')), (select id, born from p order by id for xml path(''))
select (select name + '&' as x from p order by id desc for xml path, type).value('.', 'nvarchar(max)')
-- => rows [[",2020-01-02;1.5000", "<id>1</id><born>2020-01-02</born><id>2</id>"]]
-- => rows [["Cé&A/\"b\"&"]]
