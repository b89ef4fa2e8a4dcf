#!/usr/bin/perl
# Format jsonl through psycopg's COPY, which sends each piece as a message.
use strict;
use warnings;
use Fastb64 qw(start_node query output_of python_with);
use Test::More;

my ($driver) = grep { python_with($_) } qw(psycopg psycopg2)
  or plan skip_all => 'psycopg is not installed';
my $node = start_node('main', 'session_preload_libraries = fastb64');
query($node, <<'SQL');
CREATE TABLE t (n serial, id int, name text, body bytea);
CREATE TABLE rejects (line bigint, record bytea, reason text);
SQL

my $prelude = "import $driver as driver\n" . <<'PYTHON';
import os, sys, types
connection = driver.connect(sys.argv[1], application_name='loader')
connection.autocommit = True
cursor = connection.cursor()

def copy_in(pieces, options=''):
    sql = f'COPY t (id, name, body) FROM STDIN (FORMAT jsonl{options})'
    pieces = filter(None, pieces)
    if hasattr(cursor, 'copy'):
        with cursor.copy(sql) as copy:
            for piece in pieces:
                copy.write(piece)
    else:
        cursor.copy_expert(sql, types.SimpleNamespace(read=lambda size: next(pieces, b''), readline=None))
    return cursor.rowcount

def copy_out(query):
    sql = f'COPY ({query}) TO STDOUT (FORMAT jsonl)'
    if hasattr(cursor, 'copy'):
        with cursor.copy(sql) as copy:
            return [bytes(message) for message in copy]
    messages = []
    cursor.copy_expert(sql, types.SimpleNamespace(write=messages.append))
    return messages

def take_all():
    return b''.join(copy_out('DELETE FROM t RETURNING id, name, body') + copy_out('DELETE FROM rejects RETURNING line, record'))

def print_each_outcome(file, options):
    cuts = [[file[:at], file[at:]] for at in range(len(file))]
    cuts += [[file[at:at + size] for at in range(0, len(file), size)] for size in range(1, 9)]
    for count, rows in {(copy_in(pieces, options), take_all()) for pieces in cuts}:
        sys.stdout.buffer.write(b'%d\n%s' % (count, rows))

one = '{"id": 1, "name": "\u00e9\U0001F600\\ud83d\\ude00", "body": "+\\/8="}'
two = '{"x": [-1.5e3, null], "id": 22, "body": "aGk="}'
PYTHON

sub python
{
	my ($script) = @_;
	return output_of($prelude . $script, python_with($driver), '-', $node->connstr('postgres'));
}

my $rows = <<"JSON";
2
{"id":1,"name":"\xC3\xA9\xF0\x9F\x98\x80\xF0\x9F\x98\x80","body":"+/8="}
{"id":22,"name":null,"body":"aGk="}
JSON
for my $case (
	[ q{f'\ufeff{one}\r\n{two}'.encode()}, '', '' ],
	[ q{f'[{one},\n{two}]\n'.encode()}, '', '' ],
	[ q{f'{one}{two}'.encode('utf-16')}, '', '' ],
	[ q{f'\ufeff{one}{two}'.encode('utf-16-be')}, '', '' ],
	[   q{('{"a": [10, "b"], "r": [%s, %s], "z": true}' % (one, two)).encode()},
		q{, RECORDS '$.r'}, '' ],
	[   q(('{"id":\r\n%s\r\n1234\r\n%s' % (one, two)).encode()),
		', REJECTS rejects',
		qq({"line":1,"record":"eyJpZCI6"}\n{"line":3,"record":"MTIzNA=="}\n) ])
{
	my ($file, $options, $rejects) = @$case;
	is(python(qq{print_each_outcome($file, "$options")}), $rows . $rejects, "cut anywhere: $file");
}

is(python(<<'PYTHON'), "3 True 3 True\n", 'a message for each row out, and one for all of them in');
messages = copy_out("SELECT i AS id, 'a' AS name, noise(i * 700000) AS body FROM generate_series(0, 2) AS i")
print(len(messages), all(m.count(b'\n') == 1 and m.endswith(b'}\n') for m in messages),
      copy_in([b''.join(messages)]), take_all() == b''.join(messages))
PYTHON

# The sequence is not rolled back, and so shows that rows had been read.
sub leaves_nothing
{
	my ($ending, $name) = @_;
	query($node, 'TRUNCATE t, rejects RESTART IDENTITY');
	my $output = python(<<"PYTHON");
def pieces():
    yield b'{bad\\n'
    yield from [(two + '\\n').encode() * 1000] * 100
    $ending
try:
    copy_in(pieces(), ', REJECTS rejects')
except Exception:
    print(copy_out('SELECT 1 AS alive')[0].decode(), end='')
PYTHON
	$node->poll_query_until('postgres',
		q{SELECT count(*) = 0 FROM pg_stat_activity WHERE application_name = 'loader'})
	  or die "the backend did not end\n";
	is(query($node, <<'SQL'), 't|0|0', "$name leaves nothing");
SELECT last_value > 1000, (SELECT count(*) FROM t), (SELECT count(*) FROM rejects) FROM t_n_seq
SQL
	return $output;
}

my $alive = qq({"alive":1}\n);
leaves_nothing('os._exit(0)', 'a client that drops');
is(leaves_nothing('raise ValueError', 'CopyFail'), $alive, 'and the session goes on');
is(leaves_nothing(<<'PYTHON', 'a cancel'), $alive, 'and the session goes on');
driver.connect(sys.argv[1]).cursor().execute(
        "SELECT pg_cancel_backend(pid) FROM pg_stat_activity WHERE application_name = 'loader'")
PYTHON

done_testing();
