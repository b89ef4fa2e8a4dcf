#!/usr/bin/perl
# fastb64.keep_memory spares page faults, and an idle backend keeps no more than it says.
use strict;
use warnings;
use Fastb64 qw(start_node query attempt);
use Test::More;

my $node = start_node('main', q{shared_preload_libraries = 'fastb64'});
query($node, 'CREATE ROLE visitor LOGIN');

sub as_visitor
{
	my ($sql) = @_;
	return attempt($node, $sql, 'postgres', '-U', 'visitor');
}

is( as_visitor(
		q{SHOW fastb64.keep_memory; SET fastb64.keep_memory = '64MB'; SHOW fastb64.keep_memory}),
	"0\n64MB",
	'it is off by default, and any user may set it');
like(
	as_visitor(q{SET fastb64.keep_memory = '65MB'}),
	qr/outside[ ]the[ ]valid[ ]range/x,
	'up to 64 MB');

# The backend's page faults so far, and its private kilobytes.
my $usage =
  q{SELECT split_part(pg_read_file('/proc/self/stat'), ' ', 10), substring(pg_read_file('/proc/self/status') FROM 'RssAnon:\s*(\d+)');};
my $request =
  q{SELECT length(json_build_array(json_build_array(repeat(repeat('a', 1000), 500)))::text) AS n \gset}
  . "\n";

sub growth
{
	my ($before, $during) = @_;
	my @figures = query($node, "$usage $before $usage $during $usage") =~ /^(\d+)[|](\d+)$/gmx;
	return { faults => $figures[4] - $figures[2], megabytes => ($figures[5] - $figures[1]) / 1024 };
}

sub faults_of_20_requests
{
	my ($setting) = @_;
	return growth($setting . $request x 3, $request x 20)->{faults};
}

SKIP:
{
	skip 'it needs glibc on 64 bits',
	  9
	  if query($node,
		q{SELECT pg_read_file('/proc/self/maps') ~ 'libc([.]so[.]6|-2)' AND version() ~ '64-bit'})
	  ne 't';

	my $on = q{SET fastb64.keep_memory = '32MB';};
	cmp_ok(faults_of_20_requests(''), '>', 2000, 'without it, each request faults its memory in');
	cmp_ok(faults_of_20_requests($on), '<', 100, 'with it, they do not');
	cmp_ok(growth($on, '')->{megabytes}, '<', 1, 'it keeps nothing that was not used');

	# The blocks of 1 MB are freed, but the prepared statement that is made after them is not.
	query(
		$node, q{CREATE FUNCTION pin(text[]) RETURNS int LANGUAGE plpgsql AS $$
		BEGIN EXECUTE format('PREPARE pinned AS SELECT %L', repeat('b', 2000000)); RETURN 0; END $$});
	my $large =
		q{pin(array_agg(repeat(repeat('a', 1000), 1000) || i)) FROM generate_series(1, 100) AS i;}
	  . "\n";
	cmp_ok(growth($on, "SELECT $large")->{megabytes},
		'<', 32, 'nor more than it says, after a statement of 100 MB');
	cmp_ok(
		growth("$on\n\\set ON_ERROR_STOP off\n\\set VERBOSITY sqlstate\n", "SELECT 1 / $large")
		  ->{megabytes},
		'<', 32, 'even if that fails');

	my $literals = join ', ', ("'" . 'a' x 100_000 . "'") x 300;
	cmp_ok(growth($on, "SELECT pin(ARRAY[$literals]);")->{megabytes}, '<', 32, 'or is 30 MB long');

	$node->append_conf('postgresql.conf', q{fastb64.keep_memory = '32MB'});
	$node->restart;
	cmp_ok(faults_of_20_requests(''), '<', 100, 'it can be set for the whole server');
	query($node, 'ALTER DATABASE postgres SET fastb64.keep_memory = 0');
	cmp_ok(faults_of_20_requests(''), '>', 2000, 'and then be turned off for a database');

	local $ENV{MALLOC_TRIM_THRESHOLD_} = 131072;
	$node->restart;
	cmp_ok(faults_of_20_requests($on), '>', 2000, "an administrator's tuning prevails");
}

done_testing();
