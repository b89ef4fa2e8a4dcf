#!/usr/bin/perl
# Runs the SQL of the docs and the examples.  Lines that start "-- =>" are its output.
use strict;
use warnings;
use Fastb64 qw(start_node query attempt project_file read_bytes output_of);
use File::Basename qw(dirname);
use Test::More;

my $node = start_node('main');
my $count = 0;
my $examples = project_file('examples');

# Not every server has pgvector.
sub can_run
{
	my ($block) = @_;
	return 1 if $block !~ /CREATE[ ]EXTENSION[ ]vector/x;
	return 1 if query($node, q{SELECT 1 FROM pg_available_extensions WHERE name = 'vector'});
	Test::More->builder->skip('pgvector is not installed');
	return 0;
}

sub sql_blocks
{
	my ($path) = @_;
	my $text = read_bytes($path);
	return $path =~ /[.]md\z/x ? grep { can_run($_) } $text =~ /^```sql\n(.*?)^```$/gmsx : $text;
}

# Each of them runs in a session of its own.
sub check_sessions
{
	my ($name, @sessions) = @_;
	my $database = 'doc_' . ++$count;
	my $template = "@sessions" =~ /CREATE[ ]EXTENSION[ ].*fastb64/x ? '' : 'TEMPLATE postgres';
	query($node, "CREATE DATABASE $database $template", 'template1');
	for my $sql (@sessions)
	{
		my $output = attempt($node, $sql =~ s{(\\i[ ]|')examples/}{$1$examples/}grx,
			$database, '-F', ' | ', '-P', 'null=NULL', '-v', 'SHOW_CONTEXT=never');
		is($output =~ s/^(?:avx512|neon|scalar)$/avx2/gmrx =~ s/\nTime:[ ].*//grx,
			join("\n", $sql =~ /^--[ ]=>[ ]?(.*)$/gmx), $name);
	}
	return;
}

sub leads_somewhere
{
	my ($page, $link) = @_;
	my ($file, $anchor) = split /[#]/x, $link;
	my $target = $file eq '' ? $page : dirname($page) . "/$file";
	return -e $target if !$anchor || !-e $target;
	return
	  grep { lc($_) =~ s/[^\w -]//grx =~ tr/ /-/r eq $anchor }
	  read_bytes($target) =~ /^[#]+[ ](.*)$/gmx;
}

# A reader may come back to any of the README's examples in a new session.
my $scratch = $node->basedir;
my ($make_file) = read_bytes(project_file('README.md')) =~ /^(echo[ ].*)$/mx;
output_of('', 'sh', '-c', $make_file =~ s{/tmp/}{$scratch/}rx);
check_sessions('README.md', map { s{/tmp/}{$scratch/}grx } sql_blocks(project_file('README.md')));

for my $path (map { glob project_file($_) } qw(docs/*.md examples/*.sql))
{
	my $sql = join '', sql_blocks($path);
	check_sessions($path, $sql) if $sql ne '';
}
cmp_ok($count, '>=', 12, 'the pages were found');

# A user may have a copy of any example that was released.
SKIP:
{
	skip 'the old examples come with the releases that upgrade.pl builds', 1
	  if !$ENV{FASTB64_RELEASES};
	my @released = glob "$ENV{FASTB64_RELEASES}/../source-*/examples/*.sql";
	ok((grep { m{1[.]2/examples/csv[.]sql\z}x } @released), 'the old examples were found');
	check_sessions($_, read_bytes($_)) for @released;
}

my $manual = join '',
  map { read_bytes(project_file("docs/$_.md")) =~ /^```sql\n(.*?)^```$/gmsx }
  qw(reference recipes converting);
my ($summary) = read_bytes(project_file('docs/reference.md')) =~ /^([|].*?)^$/msx;
for (split /\n/x, query($node, <<'SQL'))
SELECT DISTINCT ON (proname) proname, array_to_string(proargnames[:pronargs], ' ')
FROM pg_proc WHERE proname LIKE 'fast%' ORDER BY proname, pronargs DESC
SQL
{
	my ($name, $arguments) = split /[|]/x;
	like($manual, qr/\b$name[(]/x, "$name has an example");
	like($summary, qr/`$name[(`]/x, 'and is in the table of functions');
	my ($signature) = $summary =~ /`$name([(].*?)`/x or next;
	is(join(' ', $signature =~ /[(,][ ]?(?:VARIADIC[ ])?(\w+)/gx),
		$arguments, 'with its arguments');
}

like(
	attempt($node, q{LOAD 'fastb64'; COPY (SELECT 'hi'::bytea) TO STDOUT (FORMAT json)}),
	qr/"json"[ ]not[ ]recognized|near[ ]"FORMAT"|x6869/x,
	'FORMAT json is not ours');

is(attempt($node, <<"SQL"), "1 2|t\n1 2|t", 'what is cast to text loads back');
LOAD 'fastb64';
CREATE TABLE odd AS SELECT '1 2'::oidvector AS ids, ARRAY['null'::jsonb] AS list;
COPY (SELECT ids::text, list::text FROM odd) TO '$scratch/odd' (FORMAT jsonl);
COPY odd FROM '$scratch/odd' (FORMAT jsonl);
SELECT ids, list[1] = 'null' FROM odd;
SQL

# The lines that the docs give for an owner who is no superuser.
my ($turn_on, $explain) =
  read_bytes(project_file('docs/accelerate.md')) =~ /^```\n((?:CREATE|EXPLAIN)[ ].*?)^```$/gmsx;
my ($for_database, $for_role, $uri) =
  read_bytes(project_file('docs/server.md')) =~ /^((?:DO[ ]|postgresql:).*)$/gmx;
query($node, 'CREATE ROLE me LOGIN; CREATE DATABASE app OWNER me');
local @ENV{qw(PGHOST PGPORT PGUSER)} = ($node->host, $node->port, 'me');

sub as_owner
{
	my ($sql, $database) = @_;
	return output_of($sql, qw(psql -XqAt -v ON_ERROR_STOP=1), $database // 'app');
}

my $reset = 'ALTER DATABASE app RESET local_preload_libraries; ALTER ROLE me RESET ALL';
as_owner($turn_on);
like(as_owner($explain), qr/accelerated_encode/x, 'an owner turns acceleration on');
as_owner($reset);
unlike(as_owner($explain), qr/accelerated/x, 'the check shows a library that is not loaded');
like(as_owner($explain, $uri), qr/accelerated_encode/x, $uri);
for my $line ($for_database, $for_role)
{
	as_owner($line);
	like(as_owner($explain), qr/accelerated_encode/x, $line);
	as_owner($reset);
}

for my $recipe ($turn_on, $for_database, $for_role)
{
	like(
		attempt(
			$node,
			($recipe =~ s{plugins/fastb64}{plugins/absent}rx) . q{;
			SELECT count(*) FROM pg_db_role_setting WHERE setconfig::text LIKE '%local_preload%'},
			'app'),
		qr/could[ ]not[ ]access[ ]file.*^0\z/msx,
		'where the plugin is missing, a recipe stores nothing');
}

as_owner($for_database =~ s/'fastb64'/'fastb46'/rx);
{
	local $ENV{PGOPTIONS} = '-c local_preload_libraries=';
	as_owner($reset);
}
is(as_owner('SELECT 1'), "1\n", 'an owner recovers from a wrong name');

for my $page (map { glob project_file($_) } qw(*.md docs/*.md examples/*.md))
{
	my @broken =
	  grep { !leads_somewhere($page, $_) } read_bytes($page) =~ /\]\(((?!https?:)[^)]+)\)/gx;
	is("@broken", '', "the links of $page lead somewhere");
}

done_testing();
