#!/usr/bin/perl
# Loads that run from a shell or a terminal: those in docs/loading.md, and release 1.0's example.
use strict;
use warnings;
use Fastb64 qw(start_node query project_file read_bytes write_bytes output_of);
use IPC::Run;
use Test::More;

my $node = start_node('main');
local @ENV{qw(PGHOST PGPORT PGDATABASE)} = ($node->host, $node->port, 'postgres');
my $directory = $node->basedir;
my $lines = join '', map { qq({"id":$_,"name":"a\\\\b","body":"+/8="}\n) } 1 .. 1000;
write_bytes("$directory/large.jsonl", $lines);

query($node, 'CREATE TABLE documents (id bigint, name text, body bytea)');
my $page = read_bytes(project_file('docs/loading.md'));
my ($load_folder, $load_in_parallel) = $page =~ /^```sh\n(.*?)^```$/gmsx;
output_of('', 'sh', '-c', qq{cd "\$0" && $load_in_parallel}, $directory);
is( query($node, 'SELECT count(DISTINCT id), count(*), count(DISTINCT xmin::text) FROM documents'),
	'1000|1000|4',
	'a file loads over four connections');

query($node, $page =~ /^(CREATE[ ]TABLE[ ]archive.*)$/mx);
mkdir "$directory/exports" or die "exports: $!\n";
query($node, 'CREATE ROLE plain LOGIN; GRANT INSERT ON archive TO plain');

sub export_of
{
	my (@ids) = @_;
	my @records = map { qq({"id":$_,"files":[{"data":"aGk="},{"data":"R0lG"}]}\n) } @ids;
	return output_of(join('', @records, '{"id":0,"files":[]}'), 'gzip');
}

# The files overlap.
my $nested = export_of(1 .. 500);
write_bytes("$directory/exports/a.jsonl.gz", $nested);
write_bytes("$directory/exports/b c.jsonl.gz", export_of(401 .. 1000));

# The shell's status for an ordinary user, and then each file's rows.
sub outcome_of_job
{
	my ($job) = @_;
	my $ends_well = IPC::Run::run([ qw(env PGUSER=plain sh -c), qq{cd "\$0" && $job}, $directory ],
		'>&', \my $unused);
	return ($ends_well ? 'loaded ' : 'failed ')
	  . query($node, 'SELECT file, count(body) FROM archive GROUP BY file ORDER BY file');
}

my $through_program =
  $load_folder =~ s/FROM[ ]'/FROM PROGRAM 'gzip -dc < "/rx =~ s/'(?=[ ][(]FORMAT)/"'/rx =~
  s/"\$file"/\\"\$file\\"/rx =~ s/COMPRESSION[ ]gzip,//rx;
my %folder_jobs = (directly => $load_folder, 'through a program' => $through_program);
my $last = "$directory/exports/z.jsonl.gz";
for my $way (sort keys %folder_jobs)
{
	query($node, 'TRUNCATE archive');
	is( outcome_of_job($folder_jobs{$way}),
		"loaded exports/a.jsonl.gz|1000\nexports/b c.jsonl.gz|1000",
		"a folder loads $way, with its files' names");

	# Every record is whole, so that only the decompressor can tell.
	query($node, 'TRUNCATE archive');
	write_bytes($last, substr $nested, 0, -4);
	is(outcome_of_job($folder_jobs{$way}), 'failed ', 'but not with a file that is cut short');
	unlink $last;
	symlink 'nowhere', $last or die "$last: $!\n";
	is(outcome_of_job($folder_jobs{$way}), 'failed ', 'or with one that cannot be opened');
	unlink $last;
}

write_bytes("$directory/exports/d.jsonl", qq({"id":2000,"files":[{"data":"aGk="}]}\n));
like(outcome_of_job($load_folder), qr/\Aloaded.*d[.]jsonl[|]1\z/sx,
	'plain files load beside those');

my $all_rows = 'TABLE archive ORDER BY id, position';
outcome_of_job($load_folder);
my $clean = query($node, $all_rows);
query($node, <<'SQL');
CREATE FUNCTION die() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_terminate_backend(pg_backend_pid()); RETURN NEW; END';
SQL
for my $case ([ 'in one transaction', $load_folder, '' ],
	[ 'file by file', $load_folder =~ s/BEGIN;|COMMIT;//grx, 'exports/a.jsonl.gz|1000' ])
{
	my ($way, $job, $left) = @$case;
	query($node, <<'SQL');
TRUNCATE archive;
CREATE TRIGGER die BEFORE INSERT ON archive FOR EACH ROW WHEN (NEW.id = 700) EXECUTE FUNCTION die();
SQL
	is(outcome_of_job($job), "failed $left", "a job that loads $way is killed");
	query($node, 'DROP TRIGGER die ON archive');
	for my $run (qw(second third))
	{
		like(outcome_of_job($job), qr/\Aloaded/x, "its $run run ends well");
		ok(query($node, $all_rows) eq $clean, 'with the rows of one clean run');
	}
}

# At a terminal psql goes on after an error, even with ON_ERROR_STOP.
sub rows_after_typing
{
	my (@typed) = @_;
	query($node, 'TRUNCATE documents');
	my $keys = join "\n", 'SELECT fastb64_kernel();', @typed, "\\q\n";
	IPC::Run::run([ 'sh', '-c', 'cd "$0" && psql -Xn -P pager=off -v ON_ERROR_STOP=1', $directory ],
		'<pty<', \$keys, '>pty>', \my $screen, '2>&1', IPC::Run::timeout(180));
	die "psql was not interactive: $screen\n" if $screen !~ /postgres=[#]/x;
	return query($node, 'SELECT count(*) FROM documents');
}

my $compressed = output_of($lines, 'gzip');
my ($load_gzip) = $page =~ /^(\\copy[ ]documents[ ]FROM[ ].*[.]gz.*)$/mx;
write_bytes("$directory/documents.jsonl.gz", $compressed);
is(rows_after_typing($load_gzip), 1000, 'a gzip file loads in an interactive psql');
write_bytes("$directory/documents.jsonl.gz", substr $compressed, 0, -4);
is(rows_after_typing($load_gzip), 0, 'one that is cut short loads nothing');

my $from_program =
  q{documents FROM PROGRAM 'gzip -dc DIR/documents.jsonl.gz' (FORMAT jsonl)} =~ s/DIR/$directory/rx;
is(rows_after_typing("COPY $from_program;"), 0, "nor does it through the server's program");
is(rows_after_typing('BEGIN;', "\\copy $from_program", 'COMMIT;'),
	1000, "but through psql's it does, as the docs warn");

SKIP:
{
	skip 'release 1.0 is built from git history, which is absent', 2 if !$ENV{FASTB64_RELEASES};
	my $job = "$ENV{FASTB64_RELEASES}/../source-1.0/examples/jsonl";
	query($node, "DROP TABLE documents;\n" . read_bytes("$job/schema.sql"));
	write_bytes("$directory/large.jsonl", $lines, "{bad\n");
	is( output_of('', "$job/load", "$directory/large.jsonl"),
		"1000 loaded, 1 in rejects\n",
		"1.0's example still loads");
	ok(output_of('', qw(psql -Xq -f), "$job/export.sql") eq $lines, 'and exports');
}

done_testing();
