#!/usr/bin/perl
# Format jsonl on Citus's tables, with a coordinator and two workers.
use strict;
use warnings;
use Fastb64 qw(start_node query outcome_of has_extension);
use Routed qw(prepare_files create_table create_conditions loads_as_csv has_all_of_copy
  has_options_of_csv is_exported takes_nested_and_dirty makes_rows_before_sending has_flat_memory
  is_audited_and_policed);
use Test::More;

plan skip_all => 'Citus is not installed' if !has_extension('citus');

my @settings = (
	'shared_preload_libraries = citus',
	q{listen_addresses = '127.0.0.1'},
	q{citus.local_hostname = '127.0.0.1'},
	'citus.shard_count = 4',
	'max_connections = 50');
my ($node, @workers) = map { start_node($_, @settings) } qw(coordinator first second);
query($_, 'DROP FUNCTION noise, memory_kb') for @workers;
query($_, 'CREATE EXTENSION citus') for $node, @workers;
query($node, "SELECT citus_set_coordinator_host('127.0.0.1', @{[ $node->port ]})");
query($node, "SELECT citus_add_node('127.0.0.1', @{[ $_->port ]})") for @workers;
prepare_files($node);

my %tables = (
	distributed => q{create_distributed_table('distributed', 'id')},
	reference => q{create_reference_table('reference')},
	managed => q{citus_add_local_table_to_metadata('managed')});
for my $table (sort keys %tables)
{
	# Citus's shards need the right to all columns, whatever the format.
	query($node, create_table($table) . "GRANT INSERT ON $table TO plain; SELECT $tables{$table}");
	loads_as_csv($node, $table, 'loaded by the session');
	has_options_of_csv($node, $table);
	has_all_of_copy($node, $table);
	is(query($node, "SELECT pg_relation_size('$table')"), 0, "$table: the shell stays empty");
	is_exported($node, $table);
}

my $directory = $node->basedir;
query($node, create_table('local') . <<'SQL');
CREATE TABLE spread (LIKE rejects);
SELECT create_distributed_table('spread', 'line');
GRANT pg_read_server_files, pg_execute_server_program TO plain;
SQL
for my $table (qw(local distributed))
{
	my $copy =
	  "COPY $table (id, day, body) FROM '$directory/bad.jsonl' (FORMAT jsonl, REJECTS spread)";
	my $count = q{SELECT '=', count(*) FROM spread;};
	is( outcome_of($node,
			<<"SQL"), '22012 =|0 COPY 300 =|1', "$table: a failed load leaves no rejects");
LOAD 'fastb64';
TRUNCATE $table, spread;
$copy WHERE 1 / (id - 250) < 2; $count
$copy; $count
SQL
	takes_nested_and_dirty($node, $table, 'spread');
}

query($node, create_conditions() . q{SELECT create_distributed_table('known', 'column1')});
for my $kind (sort keys %tables)
{
	query($node, <<"SQL");
DROP TABLE IF EXISTS rated;
CREATE TABLE rated (id int, ratio int DEFAULT safe_ratio(2));
SELECT @{[ $tables{$kind} =~ s/'$kind'/'rated'/rx ]};
SQL
	makes_rows_before_sending($node, $kind);
}

query($node, 'TRUNCATE distributed');
for my $source ("'$directory/in.%s'", "PROGRAM 'cat $directory/in.%s'")
{
	my $copy = "COPY distributed (id, day, body) FROM $source (FORMAT %s);";
	is(outcome_of($node, "LOAD 'fastb64'; SET ROLE plain;" . $copy =~ s/%s/$_/grx),
		'42501', "$_: Citus keeps files and programs for superusers")
	  for qw(csv jsonl);
}

is(outcome_of($node, <<"SQL"), 'COPY 300 COPY 0', 'auto_explain may log a load');
LOAD 'fastb64';
LOAD 'auto_explain';
TRUNCATE distributed;
SET auto_explain.log_min_duration = 0;
SET auto_explain.log_analyze = on;
COPY distributed (id, day, body) FROM '$directory/in.jsonl' (FORMAT jsonl);
COPY distributed (id, day, body) FROM '$directory/in.jsonl' (FORMAT jsonl, ON_CONFLICT ignore);
SQL

$node->append_conf('postgresql.conf', q{shared_preload_libraries = 'citus, fastb64'});
$node->restart;
loads_as_csv($node, $_, 'preloaded') for sort keys %tables;
has_flat_memory($node, 'distributed');
is_audited_and_policed($node, 'distributed', 'citus');

done_testing();
