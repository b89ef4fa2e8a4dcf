# shellcheck shell=bash
# Races of whole statements, each sent by a psql of its own.

data=$cluster/files

# JSON has no raw control characters, so with these CSV passes a line as it is.
# shellcheck disable=SC2034 # for the other parts
WHOLE_LINES="(FORMAT csv, QUOTE E'\\x01', DELIMITER E'\\x02')"

size_name() {
	numfmt --to=iec-i --format=%.0f --suffix=B "$1" | sed -E 's/[A-Z]/ &/'
}

seconds_of() {
	local started=${EPOCHREALTIME//[.,]/}
	"$@" >/dev/null || return
	echo "$((${EPOCHREALTIME//[.,]/} - started))e-6"
}

digest() {
	sql -c "$(digest_query "$table")"
}

digest_query() {
	printf %s "SELECT count(*), sum(hashtext(t::text)) FROM $1 AS t"
}

# The contender of this name runs that release's library in place of today's.
last_release=1.4

# Without git history, that contender is left out of every race.
build_last_release() {
	[ -z "${has_last_release:-}" ] || return 0
	if export_release "$last_release" "$work/last-release"; then
		# With settings and symbols of its own, it can share a session with today's library.
		sed -i -E 's/"fastb64([."])/"released\1/' "$work/last-release/src/fastb64.c"
		quietly make -C "$work/last-release" -j "$jobs" PG_CONFIG="$PG_CONFIG" LDFLAGS_SL=-Wl,-Bsymbolic
		has_last_release=true
	else
		has_last_release=false
		echo "# Release $last_release was not run: it needs git history" >>"$measurements"
	fi
}

# Puts some of its functions in schema "released".
declare_last_release() {
	build_last_release
	$has_last_release || return 0
	sql -v library="$work/last-release/fastb64" <<-'SQL'
		CREATE SCHEMA released;
		SELECT replace(replace(pg_get_functiondef(oid), 'public.', 'released.'), '$libdir/fastb64', :'library')
		FROM pg_proc WHERE proname IN ('fast_encode', 'fast_decode', 'fast_decode_json') \gexec
	SQL
}

# Runs a statement as the contender whose turn it is.
send() {
	if [ "$contender" = "$last_release" ]; then
		PGOPTIONS="-c session_preload_libraries=$work/last-release/fastb64" sql -c "$1"
	else
		sql -c "$1"
	fi
}

# usage: record TITLE ROW COLUMN CONTENDER FIGURE [UNIT]
record() {
	printf '%s\t%s\t%s\t%s\t%s\t%s\n' "$1, $kernel" "${@:2:4}" "${6:-}" >>"$measurements"
}

# The timer prints the seconds of a contender's argument.  They take turns at going first.
# Whole statements vary more than calls do, so they get more rounds.  Ours is named first.
# usage: race TITLE ROW COLUMN TIMER [NAME ARGUMENT]...
race() {
	local contenders=("${@:5}") count=$((($# - 4) / 2)) round turn at contender seconds
	say "$1: $2, $3"
	for ((round = 0; round < ${race_rounds:-3 * rounds - 2}; round++)); do
		for ((turn = 0; turn < count; turn++)); do
			at=$(((round + turn) % count * 2))
			contender=${contenders[at]}
			[ "$contender" != "$last_release" ] || $has_last_release || continue
			seconds=$("$4" "${contenders[at + 1]}")
			record "${@:1:3}" "$contender" "$seconds"
		done
	done
}

# A timer for a load into $table, which must leave rows with $loaded_digest.
seconds_to_load() {
	sql -c "TRUNCATE $table" -c CHECKPOINT
	seconds_of send "$1" || return
	[ "$round" != 0 ] || [ "$(digest)" = "$loaded_digest" ] || die "the rows differ after $1"
}

# Whether a COPY with these options reads the rows of $table from standard input.
has_the_rows() {
	[ "$(sql -c "CREATE TEMPORARY TABLE copied (LIKE $table INCLUDING STORAGE)" -c "COPY copied FROM STDIN $1" \
		-c "$(digest_query copied)")" = "$loaded_digest" ]
}

# A timer for an export of $table to STDOUT, which must load back.
seconds_to_export() {
	local options=${1##*TO STDOUT}
	seconds_of send "$1" || return
	[ "$round" != 0 ] || send "$1" | has_the_rows "${options/"$WHOLE_LINES"/(FORMAT jsonl)}" || die "the rows differ from $1"
}

# A timer for any other statement.
seconds_to_run() {
	seconds_of send "$1"
}

# Leaves the rows of $table in $data/rows.FORMAT, and their digest in $loaded_digest.
# usage: save_table FORMAT...
save_table() {
	local format
	for format; do
		sql -c "COPY (TABLE $table ORDER BY id) TO '$data/rows.$format' (FORMAT $format)"
	done
	loaded_digest=$(digest)
}

# usage: load_from FORMAT [MORE_OPTIONS]
load_from() {
	printf %s "COPY $table FROM '$data/rows.$1' (FORMAT $1${2:-})"
}

# usage: export_as FORMAT [MORE_OPTIONS]
export_as() {
	printf %s "COPY $table TO STDOUT (FORMAT $1${2:-})"
}

# Through a staging table.  usage: load_by_built_ins FILE SELECT_LIST [MORE_OF_FROM]
load_by_built_ins() {
	printf %s "CREATE UNLOGGED TABLE staging (doc jsonb); ALTER TABLE staging ALTER doc SET STORAGE EXTERNAL;
		COPY staging FROM '$1' $WHOLE_LINES; INSERT INTO $table SELECT $2 FROM staging${3:-}; DROP TABLE staging"
}

# A load leaves its rows out of shared buffers, which would cost whoever goes first.
warm_table() {
	sql -c "VACUUM FREEZE $table" -c "SELECT count(t) FROM $table AS t" >/dev/null
}

# Makes it the current one.  usage: create_database NAME
create_database() {
	sql -d postgres -c "CREATE DATABASE $1"
	export PGDATABASE=$1
	sql -c 'CREATE EXTENSION fastb64' -c 'CREATE TABLE rejects (line bigint, record bytea, reason text)'
	[ -d "$data" ] || make_server_directory "$data"
}

has_lz4() {
	[ -n "$(sql -c "SELECT 1 FROM pg_settings WHERE name = 'default_toast_compression' AND 'lz4' = ANY (enumvals)")" ]
}

create_documents() {
	sql -c 'CREATE TABLE documents (id bigint PRIMARY KEY, name text, body bytea)' \
		-c 'ALTER TABLE documents ALTER body SET STORAGE EXTERNAL'
}

# The same with our library in each session, and not the extension: through its functions,
# the last release would load today's library too.
create_loading_database() {
	create_database "$1"
	sql -c "ALTER DATABASE $1 SET session_preload_libraries = fastb64" -c 'DROP EXTENSION fastb64'
}

# Short rows cost by their number, so there are fewer bytes of them.  Rows share a name in
# batches of $batch, if that is set.  usage: fill_documents SIZE FORMAT...
fill_documents() {
	local size=$1 rows=$(((load_mib << 20) / ($1 + 200) + 1))
	table=documents
	sql -c 'TRUNCATE documents' -c "INSERT INTO documents
		SELECT id, 'file ' || id / ${batch:-1},
		       (SELECT substr(string_agg(sha512(int8send(id * 65536::bigint + i)), ''), 1, $size)
		        FROM generate_series(1, ($size + 63) / 64) AS i)
		FROM generate_series(1, $rows) AS id"
	save_table "${@:2}"
}
