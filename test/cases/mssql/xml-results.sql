-- flags: --dialect mssql
create table Shop (Id int primary key, Name nvarchar(9) null)
create table Sale (Id int primary key, ShopId int, Price money)
insert Shop values (1, N'é&"'), (2, null), (3, '')
insert Sale values (1, 1, 2.5), (2, 1, 3), (3, 3, 4)
go

-- case: for xml raw
select Id, Name from Shop order by Id for xml raw
select Id, Name as [Shop Name] from Shop order by Id for xml raw ('s'), elements, root
select Name from Shop where Id > 1 order by Id for xml raw, elements xsinil, root ('r'), type
select 0x0102 as b, cast('<i/>' as xml) as x, cast(1 as bit) as f, cast('20240102 03:04:05' as datetime) as d for xml raw, binary base64
select (select Id from Shop where Id > 9 for xml raw, root)
select Id from Shop where Id > 9 for xml raw, root
select Name from Shop where Id = 2 for xml raw (''), elements, root
go
-- => rows [["<row Id=\"1\" Name=\"é&amp;&quot;\"/><row Id=\"2\"/><row Id=\"3\" Name=\"\"/>"]]
-- => rows [["<root><s><Id>1</Id><Shop_x0020_Name>é&amp;\"</Shop_x0020_Name></s><s><Id>2</Id></s><s><Id>3</Id><Shop_x0020_Name></Shop_x0020_Name></s></root>"]]
-- => rows [["<r xmlns:xsi=\"http://www.w3.org/2001/XMLSchema-instance\"><row><Name xsi:nil=\"true\"/></row><row><Name/></row></r>"]]
-- => rows [["<row b=\"AQI=\" f=\"1\" d=\"2024-01-02T03:04:05\"><x><i/></x></row>"]]
-- => rows [[null]]
-- => rows []
-- => rows [["<root/>"]]

-- case: for xml auto nests each table in the one before it
select Shop.Id, s.Price, s.Id * 2 as twice from Shop left join Sale s on s.ShopId = Shop.Id order by Shop.Id, s.Id for xml auto
select h.Id, s.Id from Shop h join Sale s on s.ShopId = h.Id order by s.Id for xml auto, elements
select Id from dbo.Shop where Id = 1 for xml auto
go
-- => rows [["<Shop Id=\"1\"><s Price=\"2.5000\" twice=\"2\"/><s Price=\"3.0000\" twice=\"4\"/></Shop><Shop Id=\"2\"><s/></Shop><Shop Id=\"3\"><s Price=\"4.0000\" twice=\"6\"/></Shop>"]]
-- => rows [["<h><Id>1</Id><s><Id>1</Id></s><s><Id>2</Id></s></h><h><Id>3</Id><s><Id>3</Id></s></h>"]]
-- => rows [["<dbo.Shop Id=\"1\"/>"]]

-- case: for xml path puts each column where its name says
select Id as [@id], Name as [n/@v], Name as [n/t], 'x' as pos_x, 'y' as pos_x from Shop where Id < 3 order by Id for xml path ('s')
select 1 as [a/data()], 2 as [a/data()], 'c' as [comment()], '<' as [text()], null as z for xml path
select char(13) as [@a], char(1) as b for xml path
select char(31) + char(13) for xml path ('')
select Id as [data()] from Shop order by Id for xml path ('')
select Id as i, ',' from Shop where Id < 3 order by Id for xml path ('')
go
-- => rows [["<s id=\"1\"><n v=\"é&amp;&quot;\"><t>é&amp;\"</t></n><pos_x>xy</pos_x></s><s id=\"2\"><pos_x>xy</pos_x></s>"]]
-- => rows [["<row><a>1 2</a><!--c-->&lt;</row>"]]
-- => rows [["<row a=\"&#x0D;\"><b>&#x01;</b></row>"]]
-- => rows [["&#x1F;&#x0D;"]]
-- => rows [["1 2 3"]]
-- => rows [["<i>1</i>,<i>2</i>,"]]

-- case: a subquery nests with type, and is text without it
select h.Id as [@id],
  (select Id as [@id] from Sale where ShopId = h.Id order by Id for xml path ('sale'), root ('sales'), type),
  (select Id from Sale where Id = h.Id for xml raw) as plain
from Shop h where h.Id < 3 order by h.Id for xml path ('shop'), root ('all')
select (select Id as [@id], Name from Shop order by Id for xml path, type).value('.', 'nvarchar(99)'),
  (select Id from Shop order by Id for xml raw, type).value('(/row/@Id)[2]', 'int'),
  (select ' ' for xml path (''), type).query('.').value('.', 'varchar(9)') + '|'
go
-- => rows [["<all><shop id=\"1\"><sales><sale id=\"1\"/><sale id=\"2\"/></sales><plain>&lt;row Id=\"1\"/&gt;</plain></shop><shop id=\"2\"><plain>&lt;row Id=\"2\"/&gt;</plain></shop></all>"]]
-- => rows [["é&\"", 2, " |"]]

-- case: the outermost elements declare the namespaces
with xmlnamespaces ('urn:a' as a, default 'urn:d') select Id as [a:id] from Shop where Id = 1 for xml path ('a:s'), root ('r');
with xmlnamespaces ('urn:a' as a) select Id as [a:id] from Shop where Id < 3 order by Id for xml raw
go
-- => rows [["<r xmlns=\"urn:d\" xmlns:a=\"urn:a\"><a:s><a:id>1</a:id></a:s></r>"]]
-- => rows [["<row xmlns:a=\"urn:a\" a:id=\"1\"/><row xmlns:a=\"urn:a\" a:id=\"2\"/>"]]

-- case: for xml explicit puts each row in the open element of its parent tag
select 1 as Tag, null as Parent, Id as [shop!1!id], Name as [shop!1!name!element], null as [sale!2!id!hide], null as [sale!2],
  null as [note!3!!cdata], null as [note!3!raw!xml]
from Shop where Id < 3
union all select 2, 1, ShopId, null, Id, cast(Price as int), null, null from Sale where ShopId = 1
union all select 3, 2, 1, null, 1, null, 'a<b', '<i/>'
order by [shop!1!id], [sale!2!id!hide], Tag for xml explicit, root
select 2 as Tag, 1 as Parent, 1 as [a!1!x], 2 as [b!2!y] for xml explicit
go
-- => rows [["<root><shop id=\"1\"><name>é&amp;\"</name><sale>3<note><![CDATA[a<b]]><raw><i/></raw></note></sale><sale>3</sale></shop><shop id=\"2\"/></root>"]]
-- => error 6833

-- case: a value is never taken for a name, or for the end of an instruction
declare @v varchar(20) = ' a_x005F_x="'
select @v as [@p_x], 1 as [@q_x], @v as pos_x for xml path
select 'a' as [processing-instruction(p)] for xml path
select 'a?><b/><?c ' as [processing-instruction(p)] for xml path
go
-- => rows [["<row p_x=\" a_x005F_x=&quot;\" q_x=\"1\"><pos_x> a_x005F_x=\"</pos_x></row>"]]
-- => rows [["<row><?p a?></row>"]]
-- => error 9451

-- case: a bare NULL writes nothing
select 'a' + isnull((select null for xml path('')), ''), (select null as [@a], null as b, null, 1 as c for xml path)
go
-- => rows [["a", "<row><c>1</c></row>"]]
