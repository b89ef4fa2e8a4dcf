#!/usr/bin/perl
# Runs the SQL of the docs and the examples.  Lines that start "-- =>" are its output.
use strict;
use warnings;
use Fastb64 qw(start_node query attempt project_file read_bytes);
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

for my $path (map { glob project_file($_) } qw(README.md docs/*.md examples/*.sql))
{
	my $sql = read_bytes($path);
	$sql = join '', grep { can_run($_) } $sql =~ /^```sql\n(.*?)^```$/gmsx if $path =~ /[.]md\z/x;
	next if $sql eq '';

	my $database = 'doc_' . ++$count;
	query(
		$node,
		"CREATE DATABASE $database"
		  . ($sql =~ /CREATE[ ]EXTENSION[ ].*fastb64/x ? '' : ' TEMPLATE postgres'),
		'template1');
	my $output =
	  attempt($node, $sql, $database, '-F', ' | ', '-P', 'null=NULL', '-v', 'SHOW_CONTEXT=never');
	is($output, join("\n", $sql =~ /^--[ ]=>[ ]?(.*)$/gmx), $path);
}
cmp_ok($count, '>=', 7, 'the pages were found');

my $reference = read_bytes(project_file('docs/reference.md'));
like($reference, qr/^```sql\n(?:(?!```).)*\b$_[(]/msx, "the reference has an example of $_")
  for split /\n/x,
  query($node, q{SELECT DISTINCT proname FROM pg_proc WHERE proname LIKE 'fast%'});

done_testing();
