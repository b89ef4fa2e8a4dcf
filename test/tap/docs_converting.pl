#!/usr/bin/perl
# The recipes of docs/converting.md on dirty tables, one of them while old and new code write.
use strict;
use warnings;
use Fastb64 qw(start_node query attempt project_file read_bytes);
use IPC::Run;
use Test::More;

my $node = start_node('main', 'autovacuum = off');
my $checks = read_bytes(project_file('examples/check_base64.sql'));

# What comes before an example's first step, and then each step.
sub steps_of
{
	my ($name) = @_;
	return split /^(?=--[ ]Step[ ])/mx,
	  read_bytes(project_file("examples/$name.sql")) =~ s/^\\i[ ].*$/$checks/mrx;
}

# Rows 1 to 12 are not base64 as rfc4648 spells it, and rows 13 to 18 are only by chance.
query($node, <<'SQL');
CREATE FUNCTION one_line(bytes bytea) RETURNS text LANGUAGE sql AS $$ SELECT translate(encode(bytes, 'base64'), E'\n', '') $$;
CREATE TABLE dirt AS SELECT id, body FROM unnest(ARRAY[
    'Thanks', '164012', 'N/A', 'deleted', '/uploads/avatars/17', left(one_line(noise(300)), 255), 'YR==', 'YQ==YmNk',
    encode(noise(300), 'base64'), 'data:image/gif;base64,R0lG', '"aGk="', 'Grüße',
    'null', '20240305', md5('a'), upper(md5('b')), '/uploads/avatars/170', 'DocumentNotFound'
]) WITH ORDINALITY AS t (body, id);
CREATE TABLE mixed AS TABLE dirt
    UNION ALL VALUES (19, ''), (20, NULL), (21, one_line(noise(3000000)))
    UNION ALL SELECT id, one_line(noise(id, id)) FROM generate_series(101, 400) AS id;
SQL
my $refused = join ' ', 1 .. 12;
my $doubtful = join ' ', 13 .. 18;

is(query($node, <<"SQL"), "f|$doubtful\nt|$refused", 'the dirt is listed, and nothing else');
$checks
SELECT doubt = 'refused', string_agg(id::text, ' ' ORDER BY id)
FROM mixed, pg_temp.doubt_about(body, 'rfc4648') AS doubt WHERE doubt IS NOT NULL GROUP BY 1 ORDER BY 1
SQL

my ($at_once) = read_bytes(project_file('docs/converting.md')) =~ /^(BEGIN;.*?^COMMIT;)/msx;
for my $format (qw(rfc4648 base64))
{
	my @outputs = map { attempt($node, <<"SQL") } grep { $_ != 9 || $format ne 'base64' } 1 .. 12;
$checks
CREATE TEMP TABLE uploads AS SELECT * FROM mixed WHERE id IN ($_, 19);
@{[ $at_once =~ s/rfc4648/$format/rx ]}
SELECT count(*) FROM uploads NATURAL JOIN mixed;
SQL
	is(scalar(grep { !/\AERROR:.*\n2\z/sx } @outputs),
		0, "one bad value stops a conversion from $format, and changes nothing");
}

my ($to_our_type) = map { s/TYPE[ ]bytea/TYPE base64/rx } $at_once =~ /^(ALTER.*USING.*)$/mx;
is(query($node, <<"SQL"), '310', 'old code reads the same text from the base64 type');
$checks
CREATE TEMP TABLE uploads AS SELECT * FROM mixed WHERE id > 12 UNION ALL VALUES (0, 'aGk=');
CREATE TEMP TABLE old_uploads AS TABLE uploads;
$to_our_type
SELECT count(*) FROM (SELECT id, to_json(body) #>> '{}' FROM uploads INTERSECT TABLE old_uploads) AS t
SQL

# A text column in use.
my @steps = steps_of('text_to_bytea');
query($node, $steps[0] . <<'SQL');
TRUNCATE example_uploads;
INSERT INTO example_uploads (id, body) TABLE mixed
    UNION ALL SELECT id, one_line(noise(3000, id)) FROM generate_series(1001, 2500) AS id
    UNION ALL VALUES (9000000000, 'YQ==');
CREATE TABLE last_written AS SELECT id, body FROM example_uploads;
ALTER TABLE last_written ADD PRIMARY KEY (id);
CREATE TABLE writers (code text PRIMARY KEY, may_run boolean DEFAULT true, writes int DEFAULT 0);
CREATE SEQUENCE new_ids START 3000;

-- Until it is told to stop, it saves rows as an ORM does, and notes what each should hold.
CREATE PROCEDURE run_code(age text, its_column text) LANGUAGE plpgsql AS $$
DECLARE
    row_id bigint;
    bytes bytea;
    value text := CASE age WHEN 'old' THEN 'one_line($2)' ELSE '$2' END;
BEGIN
    LOOP
        row_id := CASE WHEN random() < 0.2 THEN nextval('new_ids')
                       WHEN random() < 0.5 THEN 1001 + floor(random() * 20) ELSE 1001 + floor(random() * 1500) END;
        bytes := CASE WHEN random() < 0.9 THEN noise((random() ^ 3 * 9000)::int, (random() * 1e9)::int) END;
        IF row_id < 3000 AND random() < 0.5 THEN
            EXECUTE format('UPDATE example_uploads SET name = $2, %1$I = %1$I WHERE id = $1', its_column) USING row_id, age;
        ELSE
            EXECUTE format('INSERT INTO example_uploads (id, %1$I) VALUES ($1, %2$s) ON CONFLICT (id) DO UPDATE SET %1$I = excluded.%1$I',
                           its_column, value) USING row_id, bytes;
            INSERT INTO last_written VALUES (row_id, one_line(bytes)) ON CONFLICT (id) DO UPDATE SET body = excluded.body;
        END IF;
        UPDATE writers SET writes = writes + 1 WHERE code = age AND may_run;
        EXIT WHEN NOT FOUND;
        COMMIT;
        PERFORM pg_sleep(0.001);
    END LOOP;
END $$;
SQL

sub start_code
{
	my ($age, $column) = @_;
	query($node, "INSERT INTO writers VALUES ('$age')");
	return IPC::Run::start(
		[ qw(psql -Xq -d), $node->connstr('postgres'), '-c', "CALL run_code('$age', '$column')" ]);
}

sub stop_code
{
	my ($age, $writer) = @_;
	query($node, "UPDATE writers SET may_run = false WHERE code = '$age'");
	return ok($writer->finish, "the $age code met no error");
}

sub wait_for_writes
{
	query($node, 'UPDATE writers SET writes = 0 WHERE code = ' . "'$_'") for qw(old new);
	$node->poll_query_until('postgres', 'SELECT bool_and(writes > 200) FROM writers WHERE may_run')
	  or die "a writer has stopped\n";
	return;
}

sub rows_that_differ
{
	my ($text) = @_;
	return query($node, <<"SQL");
SELECT count(*) FROM example_uploads AS u FULL JOIN last_written AS w USING (id)
WHERE u.id IS NULL OR w.id IS NULL OR $text IS DISTINCT FROM w.body
SQL
}

my $old_code = start_code(old => 'body');
query($node, $steps[1]);
wait_for_writes();
is(join(' ', query($node, $steps[2]) =~ /^(\d+)[|]/gmx), $refused, 'the refused rows are listed');

# This code read the row before it was filled.
query($node, 'UPDATE example_uploads SET body = body, body_bytes = NULL WHERE id IN (1, 101)');

is( query(
		$node,
		'BEGIN; UPDATE example_uploads SET body_bytes = NULL WHERE id = 101 RETURNING body IS NULL; ROLLBACK'
	),
	't',
	'a NULL that is written alone is carried over');
like(attempt($node, $steps[5]), qr/"body_is_kept".*does[ ]not[ ]exist/x, 'no drop without a proof');
like(attempt($node, $steps[$_]), qr/violated[ ]by[ ]some[ ]row/x, "step $_ fails on dirt") for 3, 5;
is(rows_that_differ('u.body'), 0, 'and all of the text is still there');

query($node, "UPDATE $_ SET body = 'aGk=' WHERE id <= 12") for qw(example_uploads last_written);
query($node, $steps[3] =~ /^(ALTER.*VALIDATE.*)$/mx);
my $new_code = start_code(new => 'body_bytes');
wait_for_writes() for 1 .. 3;

# The last two are from an object that holds both columns, one of them stale.
for my $values (
	q{body = 'N/A'},
	q{body = 'YQ==', body_bytes = 'b'},
	q{body = body, body_bytes = 'b'},
	q{body = body, body_bytes = NULL})
{
	like(
		attempt($node, "UPDATE example_uploads SET $values WHERE id = 101"),
		qr/violates[ ]check|different[ ]data/x,
		"$values is refused");
}
stop_code(old => $old_code);
is(query($node, <<'SQL'), 'YQ==', 'a default gives way to the bytes of an INSERT');
BEGIN;
ALTER TABLE example_uploads ALTER body SET DEFAULT '';
INSERT INTO example_uploads (id, body_bytes) VALUES (0, 'a') RETURNING body;
ROLLBACK;
SQL
is(rows_that_differ('u.body'), 0, 'old code reads what either code last wrote');

query($node, $steps[5]);
wait_for_writes();
stop_code(new => $new_code);

# The bytes that the table's large values take, counting those of a dropped column.
my $stored = 'SELECT sum(length(chunk_data)) FROM '
  . query($node, q{SELECT reltoastrelid::regclass FROM pg_class WHERE relname = 'example_uploads'});
my $needed = query($node, 'SELECT sum(length(body_bytes)) FROM example_uploads');
cmp_ok(query($node, $stored), '>', $needed * 1.5, 'a dropped column keeps its space');
query($node, $steps[6]);
cmp_ok(query($node, $stored), '<=', $needed, 'until the last step');
is(rows_that_differ('one_line(u.body_bytes)'), 0, 'each row holds what was last written');

# The other recipes, each run twice.  Returns the ids that it lists.
sub rows_left_by
{
	my ($name, $fill) = @_;
	my ($table, @rest) = steps_of($name);
	my ($move, $list) = @rest[ -2, -1 ];
	query($node, join '', $table, $fill, @rest[ 0 .. $#rest - 1 ]);
	return join ' ', query($node, $move . $list) =~ /^(\d+)[|]/gmx;
}

is( rows_left_by(
		characters_to_bytea => <<'SQL'), join(' ', 1 .. 11, 13 .. 18), 'bytea: what is left');
TRUNCATE example_files;
INSERT INTO example_files SELECT id, convert_to(body, 'UTF8') FROM mixed
    UNION ALL SELECT id, noise(5000, id) FROM generate_series(501, 600) AS id
    UNION ALL SELECT 601, convert_to(one_line(convert_to(one_line(noise(31)), 'UTF8')), 'UTF8');
CREATE TABLE old_files AS TABLE example_files;
SQL
is(query($node, <<'SQL'), '303|0', 'and what was decoded was decoded once');
SELECT count(*) FILTER (WHERE was_decoded), count(*) FILTER (WHERE old_files.body IS DISTINCT FROM
           CASE WHEN was_decoded THEN convert_to(one_line(f.body), 'UTF8') ELSE f.body END)
FROM old_files LEFT JOIN example_files AS f USING (id)
SQL

is(rows_left_by(jsonb_to_bytea => <<'SQL'), "$refused $doubtful 20 501 502", 'jsonb: what is left');
TRUNCATE example_mails;
INSERT INTO example_mails SELECT id, jsonb_build_object('file', jsonb_build_object('data', body, 'size', 1.50)) FROM mixed
    UNION ALL VALUES (501, '{"file":{"data":1640}}'::jsonb), (502, '{"file":{"data":["aGk="]}}'), (503, '{"file":["aGk="]}'),
                     (504, '"aGk="'), (505, '[]'), (506, NULL);
CREATE TABLE old_mails AS TABLE example_mails;
SQL
is(query($node, <<'SQL'), '302|0', 'and the view gives each document as it was');
SELECT (SELECT count(file_data) FROM example_mails), count(*) FROM (TABLE old_mails EXCEPT TABLE example_whole_mails) AS t
SQL

is(rows_left_by(html_to_bytea => <<'SQL'), "$refused 19 501 502 503", 'HTML: what is left');
TRUNCATE example_pages;
INSERT INTO example_pages
SELECT id, format($$é<img src="%1$s"><a href='%1$s'><p style="background: url(%1$s)">/images/a.png$$, 'data:image/png;base64,' || body)
FROM mixed WHERE id <> 11
UNION ALL VALUES (11, 'data:image/png;base64,aGk= and more'), (501, '"data:image/svg+xml,<svg/>"'), (502, 'data:image/'),
    (503, '"/imagesdata:image/gif;base64,R0lG"'), (504, ''), (505, NULL), (506, 'data:image/gif;base64,R0lG');
CREATE TABLE old_pages AS TABLE example_pages;
SQL
is(query($node, <<'SQL'), '0|t', 'and each page can be made again');
SELECT count(*) FILTER (WHERE inline_images(p.html) IS DISTINCT FROM old_pages.html), max(length(p.html)) < 2000
FROM old_pages LEFT JOIN example_pages AS p USING (id)
SQL

done_testing();
