-- flags: --dialect mssql --errors continue
-- case: format of a number
declare @f varchar(9) = 'N1'
select format(1234567.891, 'N'), format(-1234.5, 'C'), format(1234.5, 'C', 'de-DE'), format(1234.56, @f, 'de-de'), format(0.256, 'P1'), format(-42, 'D5'), format(255, 'X4'), format(1.5, 'D'), format(12345.678, 'E2'), format(1.50, 'G'), format(0.12345678, 'N7')
select format(5551234567, '(###) ###-####'), format(0.5, '#.##'), format(1234.5, '#,##0.00'), format(-3, '0.0;(0.0)'), format(0, '0;-0;"none"'), format(0.07, '0%'), format(1234567, '0,,.0M'), format(7, '000'), format(-0.001, '0.00'), format(1234567, '#,0,K'), format(0, '#')
-- => rows [["1,234,567.89", "($1,234.50)", "1.234,50 €", "1.234,6", "25.6%", "-00042", "00FF", null, "1.23E+004", "1.50", "0.1234568"]]
-- => rows [["(555) 123-4567", ".5", "1,234.50", "(3.0)", "none", "7%", "1.2M", "007", "0.00", "1,235K", ""]]

-- case: format of a date
declare @d datetime2 = '2021-03-04 15:06:07.25', @f varchar(20) = 'dd/MM/yyyy', @t time = '15:06'
select format(@d, 'd'), format(@d, 'D', 'de-DE'), format(@d, 'G'), format(@d, 'o'), format(@d, @f), format(@d, @f, 'de-DE'), format(@d, 'd MMM', 'fr-FR'), format(@d, 'd', 'en-GB')
select format(@d, 'h "o''clock" t'), format(@d, 'ss.FFF\s'), format(@d, '%d'), format(@d, 'q'), format(@t, 'hh\:mm'), format(@t, 'hh:mm'), format(@d at time zone 'Tokyo Standard Time', 'HH:mm zzz')
-- => rows [["3/4/2021", "Donnerstag, 4. März 2021", "3/4/2021 3:06:07 PM", "2021-03-04T15:06:07.2500000", "04/03/2021", "04.03.2021", "4 mars", "04/03/2021"]]
-- => rows [["3 o'clock P", "07.25s", "4", null, "15:06", null, "15:06 +09:00"]]

-- case: parse
select parse('Monday, 13 December 2010' as date), parse('€345,98' as money using 'de-DE'), parse('1,234' as int), parse('01/02/2020' as date using 'en-GB'), parse('4. März 2021' as date using 'de-DE')
select try_parse('Jabberwokkie' as datetime2), try_parse('' as int), try_parse('1.5' as int), try_parse('$5' as decimal(3,1)), try_parse('1e2' as float)
select parse('x' as int)
-- => rows [["2010-12-13", 345.98, 1234, "2020-02-01", "2021-03-04"]]
-- => rows [[null, null, null, null, 100]]
-- => error 9819

-- case: bits
select bit_count(-1), bit_count(0xABCDEF), get_bit(0xABCDEF, 4), get_bit(5, 2), set_bit(0, 3), set_bit(15, 0, 0), left_shift(12345, 5), -1 >> 28, cast(200 as tinyint) << 1, 1 << 2 + 1
-- => rows [[32, 17, 0, 1, 8, 14, 395040, 15, 144, 8]]

-- case: hashes and random numbers
select convert(varchar(40), hashbytes('SHA1', 'abc'), 2), convert(varchar(40), hashbytes('sha1', 'abcdbcdecdefdefgefghfghighijhijkijkljklmklmnlmnomnopnopq'), 2)
select checksum(1, 2), iif(checksum('a') = checksum('A '), 1, 0), iif(binary_checksum('a') = binary_checksum('A'), 1, 0), sign(abs(checksum(newid())) % 5 + 1), datalength(crypt_gen_random(40))
select checksum_agg(n), approx_count_distinct(n) from (values (1), (3), (3), (6)) v (n)
select binary_checksum(*) from (values (1, 2)) v (a, b)
select rand(100)
select rand()
-- => rows [["A9993E364706816ABA3E25717850C26C9CD0D89D", "84983E441C3BD26EBAAE4AA1F95129E5E54670F1"]]
-- => rows [[18, 1, 0, 1, 40]]
-- => rows [[7, 3]]
-- => rows [[18]]
-- => rows [[0.715436657367485]]
-- => rows [[0.28463380767982]]

-- case: strings
select trim(leading '.' from '..a.'), trim(trailing from ' a '), char(128), ascii('€'), len(replicate('ab', 5000)), len(replicate(cast('ab' as varchar(max)), 5000)), formatmessage('%s has %03d', 'Al', 7)
select {fn ucase('a')}, {fn concat('a', null)}, {fn monthname({d '2020-02-01'})}, datepart(hour, {ts '2020-02-01 10:00:00'})
declare @t table (v nvarchar(max))
insert @t values ('abcdef')
update @t set v.write('XY', 1, 3)
update @t set v .write('!', null, null)
select formatmessage('%s', v) from @t
-- => rows [["a.", " a", "€", 128, 8000, 10000, "Al has 007"]]
-- => rows [["A", null, "February", 10]]
-- => rows [["aXYef!"]]

-- case: the types of results
select round(radians(180.0), 6), datalength(1.5), datalength(cast('2020' as date)), datalength(cast('2020' as datetime2(2)))
select sql_variant_property(1.0 / 3, 'BaseType'), sql_variant_property(1.0 / 3, 'Precision'), sql_variant_property(cast(0.25 * 1.5 as sql_variant), 'Scale'), sql_variant_property(N'a', 'BaseType')
select round(748.58, -3)
-- => rows [[3.141593, 5, 3, 6]]
-- => rows [["numeric", 7, 3, "nvarchar"]]
-- => error 8115

-- case: is distinct from
select n from (values (1, 'a', 'A'), (2, null, null), (3, 'a', null)) v (n, x, y) where x is not distinct from y and n is distinct from null
-- => rows [[1], [2]]

-- case: percentiles, ignore nulls and named windows
declare @t table (id int, g int, v int)
insert @t values (1, 1, 10), (2, 1, null), (3, 1, 40), (4, 1, 20), (5, 1, 70), (6, 2, null)
select distinct g, percentile_cont(0.5) within group (order by v) over (partition by g), percentile_disc(0.5) within group (order by v) over (partition by g),
    percentile_disc(0.5) within group (order by v desc) over (partition by g) from @t order by g
select last_value(v) ignore nulls over w, lag(v) ignore nulls over w, lead(v, 1, 0) ignore nulls over w, sum(v) over (w rows 1 preceding)
from @t where id < 4 window w as (p order by id), p as (partition by g) order by id
-- => rows [[1, 30, 20, 40], [2, null, null, null]]
-- => rows [[10, null, 40, 10], [10, 10, 40, 10], [40, 10, 0, 40]]

-- case: a function takes default, and a table variable
create type Ids as table (id int)
go
create function dbo.plus (@a int = 10, @b int, @c int = -1) returns int as begin return @a + isnull(@b, 100) + @c end
go
create function dbo.above (@least int = 1, @ids Ids readonly) returns table as return select id from @ids where id > @least
go
create function dbo.total (@ids Ids readonly) returns int as begin return (select sum(id) from @ids) end
go
declare @ids Ids
insert @ids values (1), (2), (3)
select dbo.plus(default, 1, default), dbo.plus(1, default, 0), dbo.total(@ids)
select id from dbo.above(default, @ids) order by id
-- => rows [[10, 101, 6]]
-- => rows [[2], [3]]

-- case: a sql_variant gives back what it was given
declare @d sql_variant = cast('2020-01-02 03:04:05.5' as datetime), @f sql_variant = 1234567.5e0, @m sql_variant = $1.2345
select convert(varchar, cast(@d as datetime), 121), cast(@f as float), cast(@m as money)
-- => rows [["2020-01-02 03:04:05.500", 1234567.5, 1.2345]]
