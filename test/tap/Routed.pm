package Routed;

# What must hold for any table whose rows another extension routes.
use strict;
use warnings;
use Exporter 'import';
use Fastb64 qw(query attempt outcome_of version_of read_bytes write_bytes has_extension);
use Test::More;

our @EXPORT_OK = qw(prepare_files create_table create_conditions loads_as_csv has_all_of_copy
  has_options_of_csv is_exported takes_nested_and_dirty makes_rows_before_sending has_flat_memory
  is_audited_and_policed);

my $load = 'SELECT fastb64_kernel() \gset';

# The same 300 rows as in.jsonl, in.csv and in.base64, and with a bad record as bad.jsonl.
sub prepare_files
{
	my ($node) = @_;
	my $directory = $node->basedir;
	my $rows = q{SELECT id, date '2024-01-01' + id AS day, noise(id * 70, id) AS body}
	  . ' FROM generate_series(1, 300) AS id';
	query($node, <<"SQL");
$load
COPY ($rows) TO '$directory/in.jsonl' (FORMAT jsonl);
COPY ($rows) TO '$directory/in.csv' (FORMAT csv);
COPY (SELECT id, day, encode(body, 'base64') FROM ($rows) AS hex) TO '$directory/in.base64' (FORMAT csv);
CREATE ROLE plain LOGIN;
CREATE ROLE stranger LOGIN;
CREATE ROLE mighty SUPERUSER;
CREATE TABLE rejects (line bigint, record bytea, reason text);
SQL
	write_bytes("$directory/bad.jsonl",
		read_bytes("$directory/in.jsonl") =~ s/^(?=[{]"id":200,)/{"day":"soon"}\n/mrx);
	return;
}

sub create_table
{
	my ($name) = @_;
	return <<"SQL";
CREATE TABLE $name (gone int, id int NOT NULL, day date NOT NULL, body bytea, kind varchar(5) DEFAULT 'plain',
    n bigint GENERATED ALWAYS AS IDENTITY, size int GENERATED ALWAYS AS (length(body)) STORED, UNIQUE (id, day));
ALTER TABLE $name DROP gone;
GRANT INSERT (id, day, body) ON $name TO plain;
SQL
}

# What a COPY says, and what it leaves.  %s in it is the format, with "base64" for CSV that has it.
sub result
{
	my ($node, $table, $format, $copy) = @_;
	my $directory = $node->basedir;
	$copy =~ s/FORMAT[ ]%s/FORMAT csv, BASE64 base64/gx if $format eq 'base64';
	return outcome_of($node, <<"SQL");
TRUNCATE $table, rejects;
$load
@{[ $copy =~ s/%s/$format/grx =~ s/'(in|bad)[.]/'$directory\/$1./grx ]}
RESET ROLE;
SELECT '=', count(*), count(DISTINCT n), md5(string_agg(concat(id, day, md5(body), kind, size), '' ORDER BY id)) FROM $table;
SQL
}

sub agrees
{
	my ($node, $table, $copy, $expected, $name) = @_;
	my $theirs = result($node, $table, 'csv', $copy);
	is(result($node, $table, $_, $copy), $theirs, "$name: $_ as csv") for qw(jsonl base64);
	return like($theirs, qr/\A\Q$expected\E/x, "$name: $expected");
}

sub loads_as_csv
{
	my ($node, $table, $name) = @_;
	my $copy = "$table (id, day, body) FROM 'in.%s' (FORMAT %s)";
	agrees($node, $table, "COPY $copy;", 'COPY 300 =|300|300|', "$name, $table");
	return agrees(
		$node, $table,
		"SET ROLE plain;\n\\copy $copy",
		'COPY 300 =|300|300|',
		"$name, $table, as a plain user");
}

# The first load leaves out every other row, and the second must add just those.
sub ignores_conflicts
{
	my ($node, $table) = @_;
	my $copy = "COPY $table (id, day, body) FROM 'in.%s' (FORMAT %s";
	my $bad = $copy =~ s/'in/'bad/rx;
	my $rows = result($node, $table, 'csv', "$copy);") =~ s/\ACOPY[ ]300[ ]//rx;
	my $half = "$copy, ON_CONFLICT ignore) WHERE id % 2 = 0;";

	is( result($node, $table, $_, "$half $copy, ON_CONFLICT ignore); $half"),
		"COPY 150 COPY 150 COPY 0 $rows",
		"$table: ON_CONFLICT, with $_") for qw(jsonl base64);
	is( result($node, $table, 'jsonl', "$half $bad, ON_CONFLICT ignore, REJECTS rejects);"),
		"COPY 150 COPY 150 $rows",
		"$table: ON_CONFLICT, with REJECTS");

	my $said = attempt($node, <<"SQL");
$load
COPY $table (id, day, body) FROM STDIN (FORMAT csv, BASE64 base64, ON_CONFLICT ignore);
1,2024-01-02,
0,2024-01-01,YQ==
0,2024-01-01,Yg==
\\.
SELECT body FROM $table WHERE id = 0;
SQL
	return is(
		$said,
		"NOTICE:  2 conflicting rows were left out\n\\x61",
		"$table: the first of equal keys stays");
}

sub has_all_of_copy
{
	my ($node, $table) = @_;
	my $copy = "$table (id, day, body) FROM 'in.%s' (FORMAT %s)";
	my $bad = "COPY $table (id, day, body) FROM 'bad.jsonl' (FORMAT jsonl";
	my $whole = result($node, $table, 'csv', "COPY $copy;");

	is( result($node, $table, 'jsonl', "$bad, REJECTS rejects); SELECT '=', line FROM rejects;"),
		$whole =~ s/[ ]=/ =|200 =/rx,
		"$table: REJECTS");
	is(result($node, $table, 'jsonl', "$bad);"), '22007 =|0|0|', "$table: a bad record stops it");
	like(
		result($node, $table, $_, "COPY $copy WHERE id > 100 AND kind = 'plain';"),
		qr/\ACOPY[ ]200[ ]=\|200\|/x,
		"$table: WHERE, with $_") for qw(jsonl base64);
	like(
		result($node, $table, 'jsonl', "COPY $copy; COPY $copy;"),
		qr/\ACOPY[ ]300[ ]\w{5}[ ]=\|300\|/x,
		"$table: a duplicate stops it");
	agrees($node, $table, "BEGIN; COPY $copy; ROLLBACK;", 'COPY 300 =|0|', "$table, rolled back");
	agrees($node, $table, "BEGIN READ ONLY; COPY $copy; ROLLBACK;", '25006', "$table, read-only");
	agrees($node, $table, "SET ROLE stranger; COPY $table FROM STDIN (FORMAT %s);\n\\.",
		'42501', "$table, with no right");

	is( result(
			$node, $table, 'jsonl',
			"$bad, ON_ERROR ignore, SET 'day = day::date, body = fast_decode(body)');"),
		$whole,
		"$table: SET");

	is( result($node, $table, 'jsonl', "COPY $table FROM 'in.%s' (FORMAT %s, MISSING 'default');"),
		$whole,
		"$table: MISSING");

	is(outcome_of($node, <<"SQL"), 'COPY 1 =|77', "$table: an identity column takes its value");
$load
COPY $table (id, day, n) FROM STDIN (FORMAT jsonl);
{"id": 0, "day": "2024-01-01", "n": 77}
\\.
SELECT '=', n FROM $table WHERE id = 0;
SQL

	ignores_conflicts($node, $table);
	result($node, $table, 'jsonl', "COPY $copy;");
	my $read = attempt($node,
		"$load\nCOPY (SELECT id, day, body FROM $table ORDER BY id) TO STDOUT (FORMAT jsonl)");
	my $csv = attempt($node,
		"$load\nCOPY (SELECT id, day, body FROM $table ORDER BY id) TO STDOUT (FORMAT csv, BASE64 base64)"
	);
	ok("$csv\n" eq read_bytes($node->basedir . '/in.base64'), "$table gives the CSV back");
	return ok("$read\n" eq read_bytes($node->basedir . '/in.jsonl'), "$table gives the file back");
}

sub has_options_of_csv
{
	my ($node, $table) = @_;
	my $version = version_of($node);
	my $copy = "COPY $table (id, day, body, kind) FROM STDIN (FORMAT csv, HEADER, BASE64 jose";
	my $rows = "header\n1,2024-01-01,-w,D\n2,2024-01-01,!,\n3,soon,,\n4,2024-01-01,,\n\\.\n";
	my $show =
	  "SELECT '=', string_agg(concat(id, body, kind, n - n), ' ' ORDER BY id) FROM $table;";

	like(
		attempt($node, "$load\n$copy);\n$rows"),
		qr/"!".*line[ ]3,[ ]column[ ]body/sx,
		"$table: bad base64 has its place");
	for my $case (
		[ 17, q{ON_ERROR ignore, DEFAULT 'D'}, 'COPY 2 =|1\xfbplain0 40' ],
		[ 18, 'ON_ERROR ignore, REJECT_LIMIT 2', 'COPY 2 =|1\xfbD0 40' ],
		[ 18, 'ON_ERROR ignore, REJECT_LIMIT 1', '22P02 =|' ])
	{
		my ($since, $options, $expected) = @$case;
		next if $version < $since;
		is(outcome_of($node, "$load\nTRUNCATE $table;\n$copy, $options);\n$rows$show"),
			$expected, "$table: $options");
	}
	return;
}

# The table has the rows of in.jsonl, in any order.
sub is_exported
{
	my ($node, $table) = @_;
	my @lines = split /^/mx,
	  attempt($node, "LOAD 'fastb64'; COPY $table (id, day, body) TO STDOUT (FORMAT jsonl)") . "\n";
	is_deeply(
		[ sort @lines ],
		[ sort split /^/mx, read_bytes($node->basedir . '/in.jsonl') ],
		"COPY $table TO");
	is( attempt(
			$node,
			"LOAD 'fastb64'; DELETE FROM $table WHERE id > 1; UPDATE $table SET body = 'hi';"
			  . "COPY $table (id, body) TO STDOUT (FORMAT csv, HEADER, BASE64 base64)"),
		"id,body\n1,aGk=",
		"COPY $table TO, as CSV");
	return;
}

sub create_conditions
{
	return <<'SQL';
CREATE TABLE known AS VALUES (1), (2);
CREATE FUNCTION is_known(int) RETURNS boolean LANGUAGE plpgsql AS 'BEGIN RETURN count(*) > 0 FROM known WHERE column1 = $1; END';
CREATE FUNCTION safe_ratio(int) RETURNS int LANGUAGE plpgsql AS 'BEGIN RETURN 6 / ($1 - 2); EXCEPTION WHEN OTHERS THEN RETURN 0; END';
SQL
}

# While Citus sends rows, it can neither query a table nor catch an error.  This loads
# table rated (id int, ratio int DEFAULT safe_ratio(2)).
sub makes_rows_before_sending
{
	my ($node, $name) = @_;
	for my $case (
		[ '(id)', 'true', 'COPY 4 =|1:0 2:0 2:0 3:0' ],
		[ '', 'is_known(id)', 'COPY 3 =|1: 2: 2:' ],
		[ '', 'safe_ratio(id) <> 0', 'COPY 2 =|1: 3:' ],
		[ '', '1 / (id - 3) < 1', '22012 =|' ])
	{
		my ($columns, $where, $expected) = @$case;
		is(outcome_of($node, <<"SQL"), $expected, "$name, skipping: COPY $columns WHERE $where");
$load
TRUNCATE rated;
COPY rated $columns FROM STDIN (FORMAT jsonl, ON_ERROR ignore) WHERE $where;
{"id":1} {"id":2} {"id":"x"} {"id":2} {"id":3}
\\.
SELECT '=', string_agg(concat(id, ':', ratio), ' ' ORDER BY id) FROM rated;
SQL
	}
	return;
}

# With little work_mem, the rows of one record and the spool both go to temporary files.
sub takes_nested_and_dirty
{
	my ($node, $table, $rejects) = @_;
	my $items = sub {
		join ',', map { qq({"id":$_,"body":"@{[ 'YWJj' x 99 ]}"}) } @_;
	};
	my $file = write_bytes($node->basedir . '/nested.jsonl', <<"JSON");
{"day":"2024-01-01","kind":"a\\u0000","items":[@{[ $items->(1 .. 400) ]}]}
{"day":"2024-01-02","items":[@{[ $items->(1 .. 400) ]},{"id":"x"}]}
{"day":
{"items":[@{[ $items->(401, 402) ]}],"kind":"b\xFF","day":"2024-01-03"}
JSON
	my $paths = q{PATHS ('$.day', '$.kind', '$.items[*].id', '$.items[*].body')};
	my $loaded = "COPY 402 =|402|402|119394|a\xEF\xBF\xBD b\xEF\xBF\xBD|";
	my $nothing = '22P02 =|0|0|||';

	for my $case (
		[ 'REPLACE_INVALID', $nothing ],
		[ 'REPLACE_INVALID, ON_ERROR ignore', $loaded ],
		[ "REPLACE_INVALID, REJECTS $rejects, REJECT_LIMIT 2", "${loaded}2 3" ],
		[ "REPLACE_INVALID, REJECTS $rejects, REJECT_LIMIT 1", $nothing ],
		[ "REJECTS $rejects", 'COPY 0 =|0|0|||1 2 3 4' ])
	{
		my ($options, $expected) = @$case;
		is(outcome_of($node, <<"SQL"), $expected, "$table: wildcards, $options");
$load
TRUNCATE $table, $rejects;
SET work_mem = '64kB';
COPY $table (day, kind, id, body) FROM '$file' (FORMAT jsonl, $paths, $options);
SELECT '=', count(DISTINCT id), count(DISTINCT n), sum(size),
    (SELECT string_agg(DISTINCT kind, ' ' ORDER BY kind) FROM (TABLE $table OFFSET 0) AS kinds),
    (SELECT string_agg(line::text, ' ' ORDER BY line) FROM (TABLE $rejects OFFSET 0) AS lines)
FROM (TABLE $table OFFSET 0) AS loaded;
SQL
	}
	return;
}

sub has_flat_memory
{
	my ($node, $table) = @_;
	my $file = $node->basedir . '/many.jsonl';
	for my $options ('', ', ON_ERROR ignore', ', ON_CONFLICT ignore')
	{
		my @peaks;
		for my $count (5000, 50_000)
		{
			write_bytes($file,
				map { qq({"id":$_,"day":"2024-01-01","body":"@{[ 'YWJj' x 99 ]}"}\n) } 1 .. $count);
			push @peaks, query($node, <<"SQL");
TRUNCATE $table; SET work_mem = '1MB';
$load
COPY $table (id, day, body) FROM '$file' (FORMAT jsonl$options);
SELECT memory_kb('VmHWM');
SQL
		}
		cmp_ok($peaks[1], '<', $peaks[0] + 4096, "$table$options: @peaks kB, for 2 and 20 MB");
	}
	return;
}

# With pgaudit and set_user before and after fastb64.
sub is_audited_and_policed
{
	my ($node, $table, $router) = @_;
	my $file = $node->basedir . '/in.jsonl';
	return Test::More->builder->skip('pgaudit or set_user is not installed')
	  if !has_extension('pgaudit') || !has_extension('set_user');

	for my $order ('pgaudit, set_user, fastb64', 'fastb64, set_user, pgaudit')
	{
		$node->append_conf('postgresql.conf', "shared_preload_libraries = '$router, $order'");
		$node->restart;
		query($node, 'CREATE EXTENSION IF NOT EXISTS set_user');
		my $offset = -s $node->logfile;

		# Here format csv crashes with TimescaleDB 2.19, so there is nothing to compare with.
		my $audited =
		  "SET pgaudit.log = write; COPY $table (id, day, body) FROM 'in.%s' (FORMAT %s);";
		for my $format (qw(jsonl base64))
		{
			like(
				result($node, $table, $format, $audited),
				qr/\ACOPY[ ]300[ ]=\|300\|/x,
				"$order: $format loads");
			like(
				substr(read_bytes($node->logfile), $offset),
				qr/AUDIT:[ ]SESSION,.*,WRITE,.*in[.]$format/x,
				"$order: the log has it");
		}
		for my $copy ("FROM PROGRAM 'cat $file'", "TO PROGRAM 'cat'")
		{
			my $start = "SELECT set_user_u('mighty');\nCOPY $table $copy";
			is(outcome_of($node, "$start ($_);"), '42501', "$order: no COPY $copy ($_)")
			  for 'FORMAT jsonl', 'BASE64 base64';
		}
	}
	return;
}

1;
