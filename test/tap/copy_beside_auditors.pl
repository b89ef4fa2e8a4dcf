#!/usr/bin/perl
# Format jsonl and option BASE64 beside pgaudit and set_user, in each order, have the outcome of plain csv.
use strict;
use warnings;
use Fastb64 qw(start_node query attempt version_of read_bytes write_bytes has_extension);
use Test::More;

my @others = grep { has_extension($_) } qw(pgaudit set_user);
plan skip_all => 'pgaudit and set_user are not installed' if !@others;

my @ours = ('jsonl', 'csv, BASE64 base64');
my $node = start_node('main');
my $in = write_bytes($node->basedir . '/in', qq({"a":"x"}\n));
query($node, <<'SQL');
CREATE ROLE plain;
CREATE ROLE mighty SUPERUSER;
CREATE TABLE t (a text);
CREATE TABLE rejects (line bigint, record bytea, reason text);
CREATE VIEW simple AS TABLE t;
GRANT ALL ON t, rejects, simple TO plain;
CREATE TABLE closed (a text);
SQL

# Each error's SQLSTATE and each COPY's tag, and whether the session lived on.
sub outcome
{
	my ($sql) = @_;
	my $output = attempt(
		$node, "SELECT fastb64_kernel();\n$sql\nSELECT 'alive';",
		'postgres', qw(-v QUIET=off -v VERBOSITY=sqlstate));
	return join ' ', grep { defined } $output =~ /ERROR:\s+(\w{5})|^(COPY|alive)\b/gmx;
}

sub agrees
{
	my ($order, $sql, $expected) = @_;
	return is(
		join(', ', map { outcome($sql =~ s/%s/$_/grx) } 'csv', @ours),
		join(', ', ("$expected alive") x 3),
		"$order: $sql" =~ s/\n/ /grx);
}

sub beside_pgaudit
{
	my ($order) = @_;
	for my $settings (
		'pgaudit.log = ddl',
		q{pgaudit.log = 'all'},
		version_of($node) >= 14 ? q{pgaudit.log = 'all'; SET pgaudit.log_rows = on} : ())
	{
		my $start = "SET $settings; SET ROLE plain;";
		agrees($order, "$start CREATE TEMP TABLE x (a text);\n\\copy x FROM '$in' (FORMAT %s)",
			'COPY');
		agrees($order, "$start COPY simple TO STDOUT (FORMAT %s);", '42809');
		agrees($order, "$start\n\\copy closed FROM '$in' (FORMAT %s)", '42501');
		agrees($order, "$start DO 'BEGIN NULL; END';\n\\copy t TO '/dev/null' (FORMAT %s)", 'COPY');
		is(outcome("$start\n\\copy t FROM '$in' (FORMAT jsonl, REJECTS rejects)"),
			'COPY alive', "$order: REJECTS, with $settings");
	}

	for my $case (
		map { ([ WRITE => "t FROM '$in' (FORMAT $_)" ], [ READ => "t TO STDOUT (FORMAT $_)" ]) }
		@ours)
	{
		my ($class, $copy) = @$case;
		my $offset = -s $node->logfile;
		outcome("SET pgaudit.log = $class; SET pgaudit.log_relation = on;\n" . "COPY $copy;");
		like(
			substr(read_bytes($node->logfile), $offset),
			qr/AUDIT:[ ]SESSION,.*,$class,.*public[.]t,"?COPY[ ]\Q$copy\E/x,
			"$order: COPY $copy is audited");
	}
	return;
}

sub beside_set_user
{
	my ($order) = @_;
	for my $copy ("t FROM PROGRAM 'cat $in'", "t TO PROGRAM 'cat'", "(TABLE t) TO PROGRAM 'cat'")
	{
		agrees($order, "COPY $copy (FORMAT %s);", 'COPY');
		agrees($order, "SELECT set_user_u('mighty');\nCOPY $copy (FORMAT %s);", '42501');
	}
	return agrees($order, "SELECT set_user_u('mighty');\nCOPY t FROM '$in' (FORMAT %s);", 'COPY');
}

my %checks = (pgaudit => \&beside_pgaudit, set_user => \&beside_set_user);
for my $other (sort keys %checks)
{
  SKIP:
	{
		skip "$other is not installed", 1 if !has_extension($other);
		for my $order ($other, "$other, fastb64", "fastb64, $other")
		{
			$node->append_conf('postgresql.conf', "shared_preload_libraries = '$order'");
			$node->restart;
			query($node, 'CREATE EXTENSION IF NOT EXISTS set_user') if $other eq 'set_user';
			$checks{$other}->($order);
		}
	}
}

done_testing();
