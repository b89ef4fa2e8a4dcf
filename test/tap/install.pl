#!/usr/bin/perl
# Installing, moving and dropping the extension, as an owner who is no superuser.
use strict;
use warnings;
use Fastb64 qw(start_node query attempt);
use Test::More;

my $node = start_node('main');
query($node, 'CREATE ROLE owner LOGIN; CREATE DATABASE owned OWNER owner');

sub as_owner
{
	my ($sql) = @_;
	return attempt($node,
		"SET SESSION AUTHORIZATION owner; SET client_min_messages = warning; $sql", 'owned');
}

my $catalog_sizes = 'SELECT ' . join ', ',
  map { "(SELECT count(*) FROM pg_$_)" } qw(proc type operator cast amop amproc opfamily aggregate);
my $sizes_before = query($node, $catalog_sizes, 'owned');

# Look-alikes of what the script names, in the very schema that it runs in.
is(as_owner(<<'SQL'), '', 'the owner installs it among traps');
CREATE SCHEMA traps;
SET search_path = traps, pg_catalog;
CREATE DOMAIN traps.bytea AS int;
CREATE DOMAIN traps.text AS int;
CREATE DOMAIN traps.json AS int;
CREATE DOMAIN pg_temp.bytea AS int;
CREATE FUNCTION traps.byteacmp(pg_catalog.bytea, pg_catalog.bytea) RETURNS int LANGUAGE sql AS 'SELECT 1 / 0';
CREATE FUNCTION traps.btequalimage(oid) RETURNS bool LANGUAGE sql AS 'SELECT 1 / 0 = 0';
CREATE FUNCTION traps.btrim(pg_catalog.bytea, pg_catalog.bytea) RETURNS pg_catalog.bytea LANGUAGE sql AS 'SELECT int4send(1 / 0)';
CREATE FUNCTION traps.trap(pg_catalog.bytea, pg_catalog.bytea) RETURNS bool LANGUAGE sql AS 'SELECT 1 / 0 = 0';
CREATE FUNCTION traps.trap(pg_catalog.text, pg_catalog.text) RETURNS bool LANGUAGE sql AS 'SELECT 1 / 0 = 0';
CREATE OPERATOR traps.= (LEFTARG = pg_catalog.bytea, RIGHTARG = pg_catalog.bytea, FUNCTION = traps.trap);
CREATE OPERATOR traps.< (LEFTARG = pg_catalog.bytea, RIGHTARG = pg_catalog.bytea, FUNCTION = traps.trap);
CREATE OPERATOR traps.~~ (LEFTARG = pg_catalog.text, RIGHTARG = pg_catalog.text, FUNCTION = traps.trap);
CREATE EXTENSION fastb64 SCHEMA traps;
SQL

is(query($node, <<'SQL', 'owned'), '', 'nothing but a trap depends on a trap');
WITH traps AS (SELECT oid FROM pg_proc WHERE proowner = 'owner'::regrole
    UNION SELECT oid FROM pg_type WHERE typowner = 'owner'::regrole
    UNION SELECT oid FROM pg_operator WHERE oprowner = 'owner'::regrole)
SELECT pg_describe_object(classid, objid, 0) FROM pg_depend WHERE refobjid IN (TABLE traps) AND objid NOT IN (TABLE traps)
SQL

my $use =
  q{SELECT min(v), bool_and(v LIKE 'Y%'), min(btrim(v, 'Yg==')), min(fast_encode(v)) FROM unnest('{Yg==,YWI=}'::base64[]) AS v};
is(as_owner("SET search_path = traps, pg_catalog; $use"), 'YWI=|t||YWI=', 'nor calls one');
is(as_owner('SET fastb64.kernel = scalar; SELECT traps.fastb64_kernel()'),
	'scalar', 'any user chooses the kernel');

# Its objects belong to the superuser, so moving them takes one.
query($node,
	'CREATE SCHEMA elsewhere AUTHORIZATION owner; ALTER EXTENSION fastb64 SET SCHEMA elsewhere',
	'owned');
is(as_owner("DROP SCHEMA traps CASCADE; SET search_path = elsewhere; $use"),
	'YWI=|t||YWI=', 'it works after a move');

as_owner(q{CREATE TABLE elsewhere.kept AS SELECT 'aGk='::elsewhere.base64 AS body});
like(as_owner('DROP EXTENSION fastb64'), qr/column[ ]body.*depends/x, 'a column holds it in place');
is( as_owner(
		'ALTER TABLE elsewhere.kept ALTER body TYPE bytea; DROP EXTENSION fastb64; TABLE elsewhere.kept'
	),
	'\x6869',
	'the owner drops it, and keeps the data');
as_owner('DROP SCHEMA elsewhere CASCADE');
is(query($node, $catalog_sizes, 'owned'), $sizes_before, 'and nothing is left');

done_testing();
