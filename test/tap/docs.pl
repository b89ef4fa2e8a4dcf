#!/usr/bin/perl
# Runs the SQL of the docs and the examples.  Lines that start "-- =>" are its output.
use strict;
use warnings;
use Fastb64 qw(start_node query attempt project_file read_bytes output_of);
use File::Basename qw(dirname);
use Test::More;

my $node = start_node('main');
my $count = 0;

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
		my $output =
		  attempt($node, $sql, $database, '-F', ' | ', '-P', 'null=NULL', '-v',
			'SHOW_CONTEXT=never');
		is($output =~ s/^(?:avx512|neon|scalar)$/avx2/gmrx,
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

my $reference = read_bytes(project_file('docs/reference.md'));
like($reference, qr/^```sql\n(?:(?!```).)*\b$_[(]/msx, "the reference has an example of $_")
  for split /\n/x,
  query($node, q{SELECT DISTINCT proname FROM pg_proc WHERE proname LIKE 'fast%'});

my ($from_avro) = read_bytes(project_file('docs/exports.md')) =~ /`(SET[^`]*LATIN1[^`]*)`/x;
is(attempt($node, <<"SQL"), '\x6180ff', "the option for Avro's bytes");
LOAD 'fastb64';
CREATE TABLE avro (body bytea);
COPY avro FROM STDIN (FORMAT jsonl, $from_avro);
{"body":"a\\u0080\\u00ff"}
\\.
TABLE avro;
SQL

# A notebook is saved with an indent, and a line for each element of an array.
my ($load_notebook) =
  read_bytes(project_file('docs/exports.md')) =~ /^(CREATE[ ]TABLE[ ]plots.*?^WHERE.*?;)$/msx;
is(attempt($node, <<"SQL"), '0|\x89504e47', 'a notebook with an indent');
LOAD 'fastb64';
$load_notebook
{
 "cells": [
  {
   "outputs": [
    {"name": "stdout", "text": ["done\\n"]},
    {
     "data": {
      "image/png": [
       "iVBO\\n",
       "Rw==\\n"
      ]
     }
    }
   ]
  }
 ]
}
\\.
TABLE plots;
SQL

is(attempt($node, <<"SQL"), "1 2|t\n1 2|t", 'what is cast to text loads back');
LOAD 'fastb64';
CREATE TABLE odd AS SELECT '1 2'::oidvector AS ids, ARRAY['null'::jsonb] AS list;
COPY (SELECT ids::text, list::text FROM odd) TO '$scratch/odd' (FORMAT jsonl);
COPY odd FROM '$scratch/odd' (FORMAT jsonl);
SELECT ids, list[1] = 'null' FROM odd;
SQL

# The lines that the docs give for the whole database.
my ($preload, $accelerate, $explain) =
  read_bytes(project_file('docs/accelerate.md')) =~
  /^((?:ALTER[ ]DATABASE|EXPLAIN[ ]VERBOSE)[ ].*)$/gmx;
my ($preload_two) =
  read_bytes(project_file('docs/installing.md')) =~ /^(ALTER[ ]DATABASE.*',.*)$/mx;
query($node, "CREATE DATABASE app TEMPLATE postgres; $accelerate", 'template1');
unlike(query($node, $explain, 'app'),
	qr/accelerated/x, 'the check shows a library that is not loaded');
for my $line ($preload, $preload_two)
{
	query($node, $line);
	like(query($node, $explain, 'app'), qr/accelerated_encode/x, $line);
}

for my $page (map { glob project_file($_) } qw(*.md docs/*.md))
{
	my @broken =
	  grep { !leads_somewhere($page, $_) } read_bytes($page) =~ /\]\(((?!https?:)[^)]+)\)/gx;
	is("@broken", '', "the links of $page lead somewhere");
}

done_testing();
