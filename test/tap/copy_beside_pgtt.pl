#!/usr/bin/perl
# pgtt puts a session's own temporary table in the place of the one that a query names.
use strict;
use warnings;
use Fastb64 qw(start_node query attempt has_extension);
use Test::More;

plan skip_all => 'pgtt is not installed' if !has_extension('pgtt');

my $node = start_node('main', q{session_preload_libraries = 'pgtt, fastb64'});
query($node, 'CREATE EXTENSION pgtt');
query($node, 'SET client_min_messages = error; CREATE GLOBAL TEMPORARY TABLE t (a bytea)');

my $copy = 'COPY t TO STDOUT (FORMAT jsonl);';
is(attempt($node, "$copy INSERT INTO t VALUES ('hi'); $copy"),
	'{"a":"aGk="}', 'a new session exports no rows, and then its own');

done_testing();
