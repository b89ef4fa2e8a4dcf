#!/usr/bin/perl
# fastb64.accelerate covers a driver's parameters, from the first execution and under any plan.
use strict;
use warnings;
use Fastb64 qw(start_node query output_of python_with has_node_postgres);
use Test::More;

my $node = start_node(
	'main',
	'session_preload_libraries = fastb64',
	'fastb64.accelerate = on',
	'track_functions = all');
query($node, <<'SQL');
CREATE TABLE uploads (body bytea);
CREATE VIEW calls AS
SELECT coalesce(sum(pg_stat_get_xact_function_calls(oid)), 0)::int AS calls FROM pg_proc WHERE proname LIKE 'accelerated%';
SQL

# Each takes a connection, a setting, and whether to prepare.  It sends eight values as base64, and
# for each prints the calls so far if the bytes and their text come back right.  Last is a refusal's code.
my $in_python = <<'PYTHON';
import base64, os, sys, psycopg
host, port, setting, prepares = sys.argv[1:]
connection = psycopg.connect(host=host, port=port, dbname='postgres', options='-c ' + setting)
insert = "INSERT INTO uploads VALUES (decode(%s, 'base64')) RETURNING body, replace(encode(%s, 'base64'), chr(10), '')"
for i in range(8):
    body = os.urandom(262144 + i)
    text = base64.b64encode(body).decode()
    row = connection.execute(insert, [text, body], prepare=prepares == 'prepared').fetchone()
    print(connection.execute('TABLE calls').fetchone()[0] if row == (body, text) else 'wrong', end=' ')
try:
    connection.execute(insert, ['a!', b''], prepare=prepares == 'prepared')
except psycopg.Error as error:
    print(error.sqlstate, end='')
PYTHON

my $in_javascript = <<'JAVASCRIPT';
const [host, port, setting, prepares] = process.argv.slice(2);
const user = require('os').userInfo().username;
const client = new (require('pg').Client)({host, port, user, database: 'postgres', options: '-c ' + setting});
const insert = values => client.query({
    name: prepares === 'prepared' ? 'insert' : undefined,
    text: "INSERT INTO uploads VALUES (decode($1, 'base64')) RETURNING body, replace(encode($2, 'base64'), chr(10), '') AS text",
    values});
(async () => {
    await client.connect();
    await client.query('BEGIN');
    for (let i = 0; i < 8; i++) {
        const body = require('crypto').randomBytes(262144 + i);
        const text = body.toString('base64');
        const [row] = (await insert([text, body])).rows;
        const [{calls}] = (await client.query('TABLE calls')).rows;
        process.stdout.write(`${row.body.equals(body) && row.text === text ? calls : 'wrong'} `);
    }
    await insert(['a!', Buffer.alloc(0)]).catch(error => process.stdout.write(error.code));
    await client.end();
})();
JAVASCRIPT

# SQLAlchemy binds every string.  This takes a URL and runs each call 20 times, by when its plan is
# generic.  For each it prints the right results, the stand-ins' calls, and the last stand-in.
my $with_sqlalchemy = <<'PYTHON';
import asyncio, base64, os, sys
from sqlalchemy import LargeBinary, column, create_engine, func, select, table, text
body = os.urandom(1000)
line = base64.b64encode(body).decode()
uploads = table('uploads', column('body', LargeBinary))
encoded = func.encode(uploads.c.body, 'base64')
cases = [
    (encoded, base64.encodebytes(body).decode().rstrip()),
    (func.decode(func.fast_encode(uploads.c.body), 'base64'), body),
    (func.decode(line, 'base64'), body),
    (func.replace(encoded, '\n', ''), line),
    (func.translate(encoded, '\n', ''), line),
    # The first statement again, whose plan is generic from the start.
    (func.encode(uploads.c.body, 'hex'), body.hex())]

def run(connection):
    def calls():
        return dict(connection.execute(text(
            "SELECT proname, coalesce(pg_stat_get_xact_function_calls(oid), 0) FROM pg_proc WHERE proname LIKE 'accelerated%'")).all())
    connection.execute(uploads.delete())
    connection.execute(uploads.insert().values(body=body))
    for call, right in cases:
        query = select(call).select_from(uploads)
        first = calls()
        results = [connection.scalar(query) for _ in range(19)]
        before = calls()
        results.append(connection.scalar(query))
        after = calls()
        total = sum(after.values()) - sum(first.values())
        print(results.count(right), total, *(name for name in after if after[name] > before[name]))

async def run_async(url):
    from sqlalchemy.ext.asyncio import create_async_engine
    async with create_async_engine(url).connect() as connection:
        await connection.run_sync(run)

url = sys.argv[1]
asyncio.run(run_async(url)) if 'asyncpg' in url else run(create_engine(url).connect())
PYTHON

sub check_driver
{
	my ($name, $program, $script) = @_;
	my @command = ($program, '-', $node->host, $node->port);
	for my $mode (qw(auto force_custom_plan force_generic_plan))
	{
		is( output_of($script, @command, "plan_cache_mode=$mode", $_),
			'2 4 6 8 10 12 14 16 22023',
			"$name, $_, $mode") for qw(unnamed prepared);
	}
	return is(
		output_of($script, @command, 'fastb64.accelerate=off', 'unnamed'),
		'0 0 0 0 0 0 0 0 22023',
		"$name, with the setting off");
}

SKIP:
{
	my $python = python_with('psycopg') or skip 'psycopg 3 is not installed', 7;
	check_driver('psycopg', $python, $in_python);
}

SKIP:
{
	skip 'node-postgres is not installed', 7 if !has_node_postgres();
	check_driver('node-postgres', 'node', $in_javascript);
}

for my $driver (qw(psycopg asyncpg))
{
  SKIP:
	{
		my $python = python_with("$driver, greenlet, sqlalchemy.dialects.postgresql.$driver")
		  or skip "SQLAlchemy with $driver is not installed", 1;
		local @ENV{qw(PGHOST PGPORT)} = ($node->host, $node->port);
		is(output_of($with_sqlalchemy, $python, '-', "postgresql+$driver:///postgres"),
			<<'TEXT', "SQLAlchemy with $driver");
20 20 accelerated_encode_any
20 20 accelerated_decode_any
20 20 accelerated_decode_any
20 20 accelerated_encode_chain
20 20 accelerated_encode_chain
20 20 accelerated_encode_any
TEXT
	}
}

done_testing();
