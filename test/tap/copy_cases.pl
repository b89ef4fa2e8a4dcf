#!/usr/bin/perl
# The cases of test/cases.  A case has phrases of its "error", or else its "rows", with the
# lines in "rejects" and the words of its "warning".  No message has the words of "never".
# "pasted" is the rows once the options that end the hints are added, and "pasted_error" the words
# of the error if the load must then fail.  "choice" takes the place of a stand-in such as <layout>,
# or is an object with a member for each.  What a hint says to run first is run before it is pasted.
use strict;
use warnings;
use Cases qw(cases_in says never_says);
use Encode qw(decode_utf8 encode_utf8);
use Fastb64 qw(start_node query attempt outcome_of write_bytes has_extension has_zstd);
use Test::More;

my $node = start_node('main', 'session_preload_libraries = fastb64');
my $file = $node->basedir . '/in';

my $option = qr/(?:SET|MISSING|BASE64|NULL|DELIMITER)[ ].*|REPLACE_INVALID/x;
my $stand_in = qr/<([a-z]+)>/x;

# What the server said, the rows, and the lines that were rejected.
sub load
{
	my ($case, @more_options) = @_;
	my $options = join ', ', 'FORMAT ' . ($case->{format} // 'jsonl'), $case->{options} // (),
	  @more_options;
	write_bytes($file, defined $case->{file} ? encode_utf8($case->{file}) : pack 'H*',
		$case->{file_hex});
	my $sql = <<"SQL";
BEGIN;
@{[ $case->{needs} ? "CREATE EXTENSION $case->{needs}" : '' ]};
@{[ $case->{setup} // '' ]};
CREATE TABLE t ($case->{table});
CREATE TABLE rejects (line bigint, record bytea, reason text);
SET timezone = 'Pacific/Chatham';
COPY t FROM '$file' ($options);
SET timezone = 'UTC';
\\echo ===
TABLE t;
\\echo ===
SELECT line FROM rejects;
SQL
	my $output =
	  decode_utf8(attempt($node, encode_utf8($sql), 'postgres', '-F', "\t", '-P', 'null=NULL'));
	my ($said, $rows, $rejects) = split /^===\n?/mx, $output, -1;
	my @rows = map {
		[ map { $_ eq 'NULL' ? undef : $_ } split /\t/x, $_, -1 ]
	} split /\n/x, $rows;
	return ($said, \@rows, [ split /\n/x, $rejects ]);
}

for my $case (cases_in('test/cases'))
{
	my $name = $case->{name};
	if ($case->{needs} && !has_extension($case->{needs}))
	{
		Test::More->builder->skip('pgvector is not installed');
		next;
	}

	if ($case->{needs_collation}
		&& !query($node, "SELECT 1 FROM pg_collation WHERE collname = '$case->{needs_collation}'"))
	{
		Test::More->builder->skip('the server has no ICU');
		next;
	}

	if ($case->{needs_zstd} && !has_zstd($node))
	{
		Test::More->builder->skip('the server has no zstd');
		next;
	}

	my ($said, $rows, $rejects) = load($case);
	says($said, ERROR => $case->{error}, $name);
	says($said, WARNING => $case->{warning}, $name) if !$case->{rejects} || $case->{warning};
	never_says($said, $case->{never}, $name);
	is_deeply([ $rows, $rejects ], [ $case->{rows}, $case->{rejects} // [] ], "$name: the rows")
	  if $case->{rows};

	my @options = $said =~ /^HINT:.*:[ ]($option)$/gmx;
	my $choice = $case->{choice};
	$case->{setup} .= "; $1" if $said =~ /^HINT:\s+First[ ]run[ ]([^.]+)/mx;
	if ($choice || grep { /$stand_in/x } @options)
	{
		says((load($case, @options))[0], ERROR => ['syntax error'], "$name, with the stand-in");
		s/$stand_in/ref $choice ? $choice->{$1} : $choice/egx for $choice ? @options : ();
	}
	next if !$case->{pasted} && !$case->{pasted_error};

	($said, $rows) = load($case, @options);
	if ($case->{pasted_error})
	{
		says($said, ERROR => $case->{pasted_error}, "$name, with the hint's option");
		next;
	}
	$said =~ s/\ANOTICE:\N*replaced\n//x;
	is_deeply([ $said, $rows ], [ '', $case->{pasted} ], "$name: the hint's option loads it");
}

# SET may read a default only where WHERE may.
write_bytes($file, '{"shown": "x"}');
query($node, <<'SQL');
CREATE ROLE loader IN ROLE pg_read_server_files;
CREATE TABLE guarded (shown text, secret text DEFAULT 'hidden');
GRANT INSERT ON guarded TO loader;
SQL
my $copy = "SET ROLE loader; COPY guarded FROM '$file' (FORMAT jsonl, MISSING 'default', SET";
is(outcome_of($node, "$copy 'shown = secret')"), '42501', 'SET needs the right to read a default');
is(outcome_of($node, "$copy 'shown = shown, secret = secret')"),
	'COPY 1', 'but not to read the record');
query($node, 'GRANT SELECT (secret) ON guarded TO loader');
is(outcome_of($node, "$copy 'shown = secret')"), 'COPY 1', "the column's own right will do");

done_testing();
