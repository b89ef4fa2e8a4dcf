#!/usr/bin/perl
# Runs the programs of docs/programs.md, directly and through pgbouncer in transaction mode.
# Lines with "=>" are their output.
use strict;
use warnings;
use Fastb64 qw(start_node query project_file read_bytes output_of python_with start_pgbouncer);
use IPC::Run;
use Test::More;

my $node = start_node('main', 'track_functions = all');
my $page = read_bytes(project_file('docs/programs.md'));
query($node, $page =~ /^```sql\n(.*?)^```$/msx);
local @ENV{qw(PGHOST PGPORT PGDATABASE PGUSER)} =
  ($node->host, $node->port, 'postgres', query($node, 'SELECT user'));

sub succeeds
{
	my @command = @_;
	return eval { IPC::Run::run(\@command, '>&', \my $unused) };
}

my %interpreters = (
	psycopg => scalar python_with('psycopg'),
	'node-postgres' => succeeds('node', '-e', 'require("pg-copy-streams")') ? 'node' : undef,
	Django => scalar python_with('django, psycopg2'),
	SQLAlchemy => scalar python_with('sqlalchemy, psycopg2'));
my @sources = $page =~ /^```(?:python|js)\n(.*?)^```$/gmsx;
is(scalar @sources, 4, 'the programs were found');
my %programs;
@programs{qw(psycopg node-postgres Django SQLAlchemy)} = @sources;

# What a project has already.
$programs{Django} = <<'PYTHON' . $programs{Django};
import django
from django.conf import settings
from django.db import models
settings.configure(DATABASES={'default': {'ENGINE': 'django.db.backends.postgresql', 'NAME': 'postgres'}})
django.setup()

class Document(models.Model):
    id = models.BigIntegerField(primary_key=True)
    name = models.TextField()
    body = models.BinaryField()

    class Meta:
        app_label = 'files'
        db_table = 'documents'
PYTHON

sub prints_its_output
{
	my ($name, $way) = @_;
	query($node, 'TRUNCATE documents');
	return is(
		output_of($programs{$name}, $interpreters{$name}, '-'),
		join('', $programs{$name} =~ /^(?:[#]|\/\/)[ ]=>[ ](.*\n)/gmx),
		"$name, $way");
}

sub run_copying_programs
{
	my ($way) = @_;
	for my $name (qw(psycopg node-postgres))
	{
	  SKIP:
		{
			skip "$name is not installed", 1 if !$interpreters{$name};
			prints_its_output($name, $way);
		}
	}
	return;
}

sub turn_on_acceleration
{
	my ($lines) =
	  read_bytes(project_file('docs/accelerate.md')) =~ /^(DO[ ].*?)^```$/msx;
	return query($node, $lines =~ s/DATABASE[ ]app/DATABASE postgres/grx);
}

sub psql_says
{
	my (@statements) = @_;
	IPC::Run::run([ qw(psql -XqAt), map { ('-c', $_) } @statements ], '>&', \my $output);
	return $output;
}

run_copying_programs('directly');

SKIP:
{
	skip 'psycopg is not installed', 1 if !$interpreters{psycopg};

	# 200 MB of blank lines, sent while the server is busy with the first record.
	my $program = $programs{psycopg} =~ s{^([ ]+)copy[.]write.*\n\K}
	  {$1for _ in range(2000): copy.write(b"\\n" + b" " * 100000)\n}mrx =~
	  s/jsonl[)]\K"/ WHERE is_slow()"/rx;
	query($node, <<'SQL');
TRUNCATE documents;
CREATE FUNCTION is_slow() RETURNS boolean LANGUAGE sql AS 'SELECT true FROM pg_sleep(1)';
SQL
	my ($peak_kb) =
	  output_of("$program\nprint(open('/proc/self/status').read())", $interpreters{psycopg}, '-')
	  =~ /"id":1.*^VmHWM:\s+(\d+)/msx;
	ok($peak_kb && $peak_kb < 100_000, 'psycopg waits for a slow server') or diag "$peak_kb kB";
}

SKIP:
{
	my $python = python_with('asyncpg') or skip 'asyncpg is not installed', 1;
	my ($add_codec) = $page =~ /`(await[ ].*?)`/x;
	query($node, 'CREATE TABLE pictures (body base64)');
	is( output_of(
			<<"PYTHON", $python, '-'), "aGk=\nb'hi' b'ho'\n", 'asyncpg, without and with a codec');
import asyncio, asyncpg
async def main():
    connection = await asyncpg.connect()
    print(await connection.fetchval('INSERT INTO pictures VALUES (\$1) RETURNING body', 'aGk='))
    $add_codec
    await connection.copy_records_to_table('pictures', records=[(b'ho',)])
    print(*await connection.fetchval('SELECT array_agg(body ORDER BY body) FROM pictures'))
asyncio.run(main())
PYTHON
}

SKIP:
{
	my $port = start_pgbouncer($node, 'postgres', $ENV{PGUSER})
	  or skip 'pgbouncer is not installed', 1;
	local $ENV{PGPORT} = $port;
	run_copying_programs('through pgbouncer');

	my $copy = q{COPY (SELECT 'hi'::bytea AS a) TO STDOUT (FORMAT jsonl)};
	like(
		psql_says('SELECT fastb64_kernel()', $copy),
		qr/not[ ]recognized/x,
		'a call in an earlier transaction is not enough');
	turn_on_acceleration();
	psql_says('SELECT');
	is(psql_says($copy), qq({"a":"aGk="}\n), 'a library that is loaded for the database is');
	like(psql_says(q{EXPLAIN VERBOSE SELECT encode(body, 'base64') FROM documents}),
		qr/accelerated_encode/x, 'and so is acceleration');
}

turn_on_acceleration();
my $calls = 0;
for my $name (qw(Django SQLAlchemy))
{
  SKIP:
	{
		skip "$name with psycopg 2 is not installed", 2 if !$interpreters{$name};
		prints_its_output($name, 'directly');
		ok($node->poll_query_until('postgres', <<'SQL', ++$calls), 'and its call is accelerated');
SELECT sum(calls) FROM pg_stat_user_functions WHERE funcname LIKE 'accelerated_encode%'
SQL
	}
}

done_testing();
