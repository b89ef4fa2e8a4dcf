#!/usr/bin/perl
# A column that is base64 on one server and bytea on another, as docs/type.md tells it.
use strict;
use warnings;
use Fastb64 qw(start_node query attempt version_of);
use Test::More;

my @settings = ('wal_level = logical', 'max_wal_senders = 4', 'max_replication_slots = 4');
my ($there, $here) = map { start_node($_, @settings) } qw(there here);
my ($host, $port, $connection) = ($there->host, $there->port, $there->connstr('postgres'));

query($there, <<'SQL');
CREATE TABLE encoded AS SELECT 'aGk='::base64 AS body;
CREATE TABLE plain AS SELECT 'hi'::bytea AS body;
CREATE VIEW as_bytes AS SELECT body::bytea FROM encoded;
SQL
query($here, <<"SQL");
CREATE EXTENSION postgres_fdw;
CREATE SERVER there FOREIGN DATA WRAPPER postgres_fdw OPTIONS (host '$host', port '$port', dbname 'postgres');
CREATE USER MAPPING FOR CURRENT_USER SERVER there;
CREATE FOREIGN TABLE encoded (body bytea) SERVER there;
CREATE FOREIGN TABLE plain (body base64) SERVER there;
CREATE FOREIGN TABLE as_bytes (body bytea) SERVER there;
SQL
my $as_text = q{SELECT string_agg(encode(body, 'escape'), ' ') FROM};
is(query($here, "$as_text encoded"), 'aGk=', 'a bytea foreign table reads the ASCII of base64');
is(query($here, "$as_text as_bytes"), 'hi', 'but the bytes, through a view that casts');
query($here, q{INSERT INTO plain VALUES ('aGk=')});
is(query($there, "$as_text plain"), 'hi aGk=', 'a base64 foreign table writes its ASCII to bytea');
like(attempt($here, $_), qr/invalid[ ]symbol/x, "the other way is an error: $_")
  for 'TABLE plain', q{INSERT INTO encoded VALUES ('hi')};

query($_, 'CREATE TABLE copied (id int PRIMARY KEY, body bytea)') for $there, $here;
query($there, 'CREATE PUBLICATION copied FOR TABLE copied');
query($here, "CREATE SUBSCRIPTION copied CONNECTION \$\$$connection\$\$ PUBLICATION copied");
$here->poll_query_until('postgres', q{SELECT srsubstate = 'r' FROM pg_subscription_rel})
  or die "the subscription did not start\n";

my $id = 0;

# What the subscriber stores when the publisher stores "hi".
sub replicated
{
	$id++;
	query($there, "INSERT INTO copied VALUES ($id, 'hi'::bytea)");
	$here->poll_query_until('postgres', "SELECT true FROM copied WHERE id = $id")
	  or die "the row did not come\n";
	return query($here, "$as_text copied WHERE id = $id");
}

sub change_to
{
	my ($type, @nodes) = @_;
	query($_, "ALTER TABLE copied ALTER body TYPE $type") for @nodes;
	return;
}

change_to('base64', $there);
is(replicated(), 'aGk=', 'a bytea subscriber stores the ASCII of a base64 publisher');
change_to('base64', $here);
is(replicated(), 'hi', 'with both changed, it stores the bytes');

SKIP:
{
	skip 'binary subscriptions came with PostgreSQL 14', 2 if version_of($here) < 14;
	my $sender = q{SELECT pid FROM pg_stat_replication WHERE state = 'streaming'};
	my $old_sender = query($there, $sender);
	query($here, 'ALTER SUBSCRIPTION copied SET (binary = true)');
	$there->poll_query_until('postgres', "SELECT ($sender) <> $old_sender")
	  or die "the subscription did not restart\n";

	change_to('bytea', $here);
	is(replicated(), 'hi', 'in binary, base64 replicates to bytea');
	change_to('bytea', $there);
	change_to('base64', $here);
	is(replicated(), 'hi', 'and bytea to base64');
}

done_testing();
