# shellcheck shell=bash
# Whole loads and exports, of records with 16 KiB of binary in each.

job=$project/examples/jsonl
data=$cluster/loading

# usage: timed ROW CONTENDER COMMAND...
timed() {
	local started=${EPOCHREALTIME//[.,]/}
	"${@:3}" >/dev/null
	printf '%s\t%s\t%s\t%s\t%se-6\t\n' "Loading, $load_mib MiB files" "$1" time "$2" $((${EPOCHREALTIME//[.,]/} - started)) >>"$measurements"
}

digest() {
	sql -d "$1" -c 'SELECT md5(string_agg(md5(body::bytea), $$$$ ORDER BY id)) FROM documents'
}

# usage: timed_load ROW CONTENDER DATABASE COMMAND...
timed_load() {
	sql -d "$3" -c 'TRUNCATE documents' -c CHECKPOINT
	PGDATABASE=$3 timed "$1" "$2" "${@:4}"
	[ "$(digest "$3")" = "$loaded_digest" ] || die "$1, $2: the bytes differ"
}

# Database "built_in" has the same job, with no fastb64 in it.
set_up_loading() {
	make_server_directory "$data"
	cp "$job/frame-lines" "$work"
	sql -c 'CREATE DATABASE ours' -c 'CREATE DATABASE built_in'
	sql -d ours -f "$job/schema.sql"
	sed "/EXTENSION/d; s/body base64/body bytea/; s/fast_decode_json(doc, 'body')/decode(doc ->> 'body', 'base64')/" \
		"$job/schema.sql" | sql -d built_in
	sed "s/fast_encode(body, 'rfc4648')/replace(encode(body, 'base64'), E'\\\\n', '')/" "$job/export.sql" >"$work/export_built_in.sql"

	sql -d ours -c "INSERT INTO documents
		SELECT id, 'file ' || id, (SELECT string_agg(sha512(int4send(id * 256 + i)), '') FROM generate_series(1, 256) AS i)
		FROM generate_series(1, $load_mib * 48) AS id" \
		-c "COPY documents TO '$data/rows.csv' (FORMAT csv)" -c "COPY documents TO '$data/rows.bin' (FORMAT binary)"
	sql -d ours -f "$job/export.sql" >"$data/rows.jsonl"
	loaded_digest=$(digest ours)
}

bench_loading() {
	local round row database program="$work/frame-lines $data/rows.jsonl"
	set_up_loading
	for ((round = 1; round <= (rounds + 1) / 2; round++)); do
		say "loading: round $round"
		row='CSV into a column'
		timed_load "$row" fastb64 ours sql -c "COPY documents FROM '$data/rows.csv' (FORMAT csv)"
		timed_load "$row" staging built_in sql -c 'CREATE UNLOGGED TABLE staging (id bigint, name text, body text)' \
			-c "COPY staging FROM '$data/rows.csv' (FORMAT csv)" \
			-c "INSERT INTO documents SELECT id, name, decode(body, 'base64') FROM staging" -c 'DROP TABLE staging'

		row='JSON Lines in, from the client'
		timed_load "$row" fastb64 ours "$job/load" "$data/rows.jsonl"
		timed_load "$row" built-in built_in "$job/load" "$data/rows.jsonl"
		timed_load "$row" floor ours sql -c "\\copy documents FROM '$data/rows.bin' (FORMAT binary)"

		row='JSON Lines in, from the server'
		for database in ours:fastb64 built_in:built-in; do
			timed_load "$row" "${database#*:}" "${database%:*}" sql -v program="$program" -f "$job/load_on_server.sql"
		done
		timed_load "$row" floor ours sql -c "COPY documents FROM '$data/rows.bin' (FORMAT binary)"

		row='JSON Lines out'
		timed "$row" fastb64 sql -d ours -f "$job/export.sql"
		timed "$row" built-in sql -d built_in -f "$work/export_built_in.sql"
		timed "$row" floor sql -d ours -c 'COPY documents TO STDOUT (FORMAT binary)'
	done
	sql -d built_in -f "$work/export_built_in.sql" | cmp - "$data/rows.jsonl"
}
