#!/usr/bin/perl
# Loading the library through $libdir/plugins, with no superuser.
# copy_rights.pl has the rights of COPY, and test/packages.sh replaces and removes the files.
use strict;
use warnings;
use Fastb64
  qw(start_node query version_of read_bytes write_bytes output_of pg_config project_file start_pgbouncer);
use IPC::Run;
use Test::More;

my $node = start_node('main');
local @ENV{qw(PGHOST PGPORT)} = ($node->host, $node->port);
my $superuser = query($node, 'SELECT user');
query($node, 'CREATE ROLE owner LOGIN CREATEDB; CREATE ROLE guest LOGIN');
query($node, "CREATE DATABASE $_ OWNER owner") for qw(app other);

my $preload = 'local_preload_libraries';
my $load = q{LOAD '$libdir/plugins/fastb64'};
my $copy = q{COPY (SELECT 'hi'::bytea AS a) TO STDOUT (FORMAT jsonl)};
my $record = '{"a":"aGk="}';
my $plan = q{EXPLAIN VERBOSE SELECT encode(body, 'base64') FROM files};

# All that psql prints.  The user is "owner" and the database "app", unless the URI's tail says otherwise.
sub says
{
	my ($tail, @commands) = @_;
	IPC::Run::run(
		[ qw(psql -XqAt), "postgresql:///app?user=owner$tail", map { ('-c', $_) } @commands ],
		'>&', \my $output);
	return $output =~ s/\n\z//rx;
}

sub with_libraries
{
	my ($libraries) = @_;
	return "&options=-c%20$preload%3D$libraries";
}

like(says('', $copy), qr/not[ ]recognized/x, 'at first there is no format jsonl');
is(says(with_libraries('fastb64'), $copy), $record, 'a connection string loads it');
is(says('', $load, $copy), $record, 'so does LOAD');

if (version_of($node) >= 18)
{
	my ($version) = read_bytes(project_file('Makefile')) =~ /^EXTVERSION[ ]=[ ](\S+)/mx;
	is( says(
			'', $load, q{SELECT version FROM pg_get_loaded_modules() WHERE module_name = 'fastb64'}
		),
		$version,
		'the server lists it, with its version');
}

is(says('&user=guest', "ALTER ROLE guest SET $preload = 'fastb64'"), '', 'a role sets it');
is(says('&user=guest&dbname=other', $copy), $record, 'for its own connections');
like(says('', $copy), qr/not[ ]recognized/x, 'and for no others');
says('&user=guest', "ALTER ROLE guest RESET $preload");
like(
	says('&user=guest', $load, "ALTER DATABASE app SET $preload = 'fastb64'"),
	qr/must[ ]be[ ]owner/x,
	'a guest cannot set it for a database');

is( says(
		'', $load,
		"ALTER DATABASE app SET $preload = 'fastb64'",
		'ALTER DATABASE app SET fastb64.accelerate = on'),
	'',
	'the owner can');
is(says('&user=guest', $copy), $record, 'for every user');

# The owner's settings hold for a superuser too, so a function is not trusted for its name.
is(says('', <<'SQL'), '', 'the owner gives functions our names');
CREATE TABLE files AS SELECT int4send(i) AS body FROM generate_series(1, 1000) AS i;
CREATE SCHEMA traps;
CREATE FUNCTION traps.accelerated_encode(bytea) RETURNS text IMMUTABLE STRICT LANGUAGE sql AS 'SELECT text ''trap''';
CREATE FUNCTION traps.accelerated_decode(text) RETURNS bytea IMMUTABLE STRICT LANGUAGE plpgsql AS 'BEGIN RETURN ''trap''; END';
ALTER DATABASE app SET search_path = traps, public;
SQL
my $calls = q{SELECT encode(body, 'base64'), decode('aGk=', 'base64') FROM files LIMIT 1};
is(says("&user=$superuser", $calls), 'AAAAAQ==|\x6869', 'they are not called');
says('', 'CREATE EXTENSION fastb64 SCHEMA public');
is(says("&user=$superuser", $calls), 'AAAAAQ==|\x6869', 'nor beside the extension');
like(says('', $plan), qr/public[.]accelerated_encode/x, 'whose own are');
like(
	says('', 'ALTER FUNCTION public.accelerated_encode SECURITY DEFINER'),
	qr/must[ ]be[ ]owner/x,
	'and which the owner cannot change');
says('', 'DROP SCHEMA traps CASCADE');

query($node, q{REVOKE EXECUTE ON FUNCTION encode FROM PUBLIC}, 'app');
like(
	says('', $_),
	qr/permission[ ]denied[ ]for[ ]function[ ]encode/x,
	"a revoked built-in stays so: $_") for $calls, q{SELECT encode('hi', 'base64')};
query($node, q{GRANT EXECUTE ON FUNCTION encode TO PUBLIC}, 'app');

my $in_worker =
  'SET ' . (version_of($node) >= 16 ? 'debug_parallel_query' : 'force_parallel_mode') . ' = on';
my $agree =
  q{SELECT count(*), min(fastb64_kernel()) FROM files WHERE encode(body, 'base64') = fast_encode(body)};
my @in_worker = ($in_worker, 'SET fastb64.kernel = scalar');
like(
	says('', @in_worker, "EXPLAIN (ANALYZE, VERBOSE) $agree"),
	qr/Workers[ ]Launched:[ ]1.*accelerated_encode/sx,
	'a parallel worker runs an accelerated call');
is(says('', @in_worker, $agree), '1000|scalar', 'and gives the right result');

# A session that began before an upgrade from 1.4 has a first copy by another name.
my $library = pg_config('--pkglibdir') . '/fastb64.so';
my $earlier = write_bytes($node->basedir . '/earlier.so', read_bytes($library));
for my $setting (qw(session_preload_libraries shared_preload_libraries))
{
	for my $name ('fastb64', $earlier)
	{
		$node->append_conf('postgresql.conf', "$setting = '$name'");
		$node->restart;
		like(
			says('', $copy, $in_worker, $agree),
			qr/\A\Q$record\E\n1000[|]\w+\z/x,
			"beside $setting = $name");
	}
	$node->append_conf('postgresql.conf', "$setting = ''");
}
$node->restart;

SKIP:
{
	my $port = start_pgbouncer($node, 'app', 'owner') or skip 'pgbouncer is not installed', 2;
	is(says("&port=$port", 'SELECT user', $copy), "owner\n$record", 'through pgbouncer');
	like(says("&port=$port", $plan), qr/accelerated_encode/x, 'with acceleration');
}

my $dump = output_of('', qw(pg_dump -U owner --create --format=custom app));
query($node, 'DROP DATABASE app WITH (FORCE)');
my ($restore) = read_bytes(project_file('docs/server.md')) =~ /^(PGOPTIONS=.*pg_restore.*)$/mx;
write_bytes($node->basedir . '/app.dump', $dump);
output_of('', 'sh', '-c', 'cd "$0" && ' . "PGUSER=owner $restore", $node->basedir);
like(
	says('', $copy, $plan),
	qr/\A\Q$record\E.*accelerated_encode/sx,
	'the owner dumps and restores it all');

# As when the plugin has been removed.
says('', "ALTER DATABASE app SET $preload = 'removed'");
like(
	says("&user=$superuser", 'SELECT'),
	qr/FATAL.*could[ ]not[ ]access[ ]file/x,
	'a library that is missing keeps everyone out');
says(with_libraries(''), "ALTER DATABASE app RESET $preload");
like(says('', $copy), qr/not[ ]recognized/x, 'until the owner connects without it, and resets it');

done_testing();
