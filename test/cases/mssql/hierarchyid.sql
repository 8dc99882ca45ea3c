-- flags: --dialect mssql

-- case: a hierarchyid has SQL Server's bytes
select cast(cast(p as hierarchyid) as varbinary(20)) from (values
  (1, '/'), (2, '/1/'), (3, '/2/'), (4, '/1/1/'), (5, '/1.1/'), (6, '/1/1/3/'), (7, '/-73/'), (8, '/16/')) v (n, p) order by n
select cast(0x5AC0 as hierarchyid).ToString(), cast(hierarchyid::Parse('/5200.-9/281479271683151/0/') as varchar(40)),
  hierarchyid::GetRoot().ToString(), try_cast('/a/' as hierarchyid), try_cast(0x01 as hierarchyid)
select cast('/1' as hierarchyid)
go
-- => rows [["\\x"], ["\\x58"], ["\\x68"], ["\\x5ac0"], ["\\x62c0"], ["\\x5ade"], ["\\x1beefc"], ["\\xc110"]]
-- => rows [["/1/1/", "/5200.-9/281479271683151/0/", "/", null, null]]
-- => error 6522

-- case: nodes sort depth first, and find their relatives
create table staff (node hierarchyid primary key, depth as node.GetLevel(), parent as node.GetAncestor(1) persisted)
create index staff_depth on staff (depth, node)
insert staff (node) values ('/2/'), ('/1.1/'), ('/1/80/'), ('/'), ('/1/'), ('/10/'), ('/-1/'), ('/1/3/'), ('/1/3/1/')
select node.ToString(), depth from staff order by node
select s.node.ToString() from staff s where s.node.IsDescendantOf('/1/') = 1 and node <> '/1/3/' order by s.node
select max(node).ToString(), count(distinct parent) from staff where node.GetAncestor(1) = hierarchyid::GetRoot()
select parent.ToString(), count(*) from staff where depth > 1 group by parent order by parent
select node.GetAncestor(0).ToString(), node.GetAncestor(3).ToString(), node.GetAncestor(4), node.IsDescendantOf(null),
  node.GetReparentedValue('/1/', '/7/7/').ToString() from staff where node in ('/1/3/1/')
go
-- => rows [["/", 0], ["/-1/", 1], ["/1/", 1], ["/1/3/", 2], ["/1/3/1/", 3], ["/1/80/", 2], ["/1.1/", 1], ["/2/", 1], ["/10/", 1]]
-- => rows [["/1/"], ["/1/3/1/"], ["/1/80/"]]
-- => rows [["/10/", 1]]
-- => rows [["/1/", 2], ["/1/3/", 1]]
-- => rows [["/1/3/1/", "/", null, null, "/7/7/3/1/"]]

-- case: GetDescendant makes a node between two children
create procedure child_of @parent hierarchyid, @low hierarchyid, @high hierarchyid as
print @parent.GetDescendant(@low, @high).ToString()
go
exec child_of '/3/', null, null
exec child_of '/3/', '/3/1/', null
exec child_of '/3/', null, '/3/1/'
exec child_of '/3/', '/3/1/', '/3/2/'
exec child_of '/3/', '/3/1/', '/3/1.1/'
exec child_of '/3/', '/3/1.1/', '/3/2/'
exec child_of '/3/', '/3/1/', '/3/3/'
exec child_of '/3/', '/4/1/', null
go
-- => message "/3/1/"
-- => message "/3/2/"
-- => message "/3/0/"
-- => message "/3/1.1/"
-- => message "/3/1.0/"
-- => message "/3/1.2/"
-- => message "/3/2/"
-- => error 6522
