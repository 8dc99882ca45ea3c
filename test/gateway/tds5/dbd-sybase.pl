# Drives the gateway as a DBI program would, and prints a line for each thing that it learns.
use strict;
use warnings;
use feature 'say';
use DBI;

my $db = DBI->connect('dbi:Sybase:server=gateway', @ARGV, { RaiseError => 1, PrintError => 0 });
$db->do('create table letter (id int primary key, sender varchar(20) null, postage numeric(5, 2) null, body text null)');
my $insert = $db->prepare('insert letter (id, sender, postage) values (?, ?, ?)');
say 'inserted ', $insert->execute(@$_) for [1, "O'Hara", 1.5], [2, undef, undef];
eval { $insert->execute(1, 'again', 0) } or say 'error ', $DBI::err;
say 'row ', join '|', map { $_ // 'NULL' } @$_
  for @{ $db->selectall_arrayref('select id, sender, postage from letter where id > ? order by id', undef, 0) };
say 'none ', scalar @{ $db->selectall_arrayref('select id from letter where id > ?', undef, 9) };

$db->do('create procedure twice @n int, @result int output as select @result = 2 * @n');
my $call = $db->prepare('exec twice @n = ?, @result = ? output');
$call->bind_param($_, 21, DBI::SQL_INTEGER) for 1, 2;
$call->execute;
say 'output ', $call->syb_output_params;

$db->{AutoCommit} = 0;
$db->do('delete letter');
$db->rollback;
$db->{AutoCommit} = 1;
say 'rolled back ', $db->selectrow_array('select count(*) from letter');

# The pointer to write through comes with the column's value.
$db->do('update letter set body = null');
my $body = $db->prepare('select id, body from letter where id = 2');
$body->{syb_no_bind_blob} = 1;
$body->execute;
while ($body->fetch) {
  $body->syb_ct_get_data(2, \my $old, 1);
  $body->syb_ct_data_info('CS_GET', 2);
}
$body->syb_ct_prepare_send;
$body->syb_ct_data_info('CS_SET', 2, { total_txtlen => 20_000, log_on_update => 1 });
$body->syb_ct_send_data('x' x 10_000, 10_000) for 1, 2;
$body->syb_ct_finish_send;
say 'text ', join '|', map { $_ // 'NULL' } @{ $db->selectcol_arrayref('select datalength(body) from letter order by id') };
