# shellcheck shell=bash
# Whole requests of a document API, from a client over TCP on loopback.
# shellcheck disable=SC2016 # $1 in single quotes is SQL's

KEEPING='-c session_preload_libraries=fastb64 -c fastb64.keep_memory=64MB'
BOTH_SETTINGS="$KEEPING -c fastb64.accelerate=on"

build_client() {
	[ ! -x "$work/client" ] || return 0
	[ -f "$("$PG_CONFIG" --includedir)/libpq-fe.h" ] || need_packages libpq-dev
	quietly gcc -O2 -o "$work/client" "$project/bench/client.c" -I"$("$PG_CONFIG" --includedir)" -I/usr/include/postgresql \
		-L"$("$PG_CONFIG" --libdir)" -Wl,-rpath,"$("$PG_CONFIG" --libdir)" -lpq
}

# Others on this machine can reach the port, so it asks for a password.
listen_on_loopback() {
	PGPASSWORD=$(od -An -N16 -tx1 /dev/urandom | tr -d ' ')
	sql <<<"SET password_encryption = 'scram-sha-256'; ALTER ROLE postgres PASSWORD '$PGPASSWORD'"
	printf '%s\n' 'local all all trust' 'host all all 127.0.0.1/32 scram-sha-256' >"$cluster/data/pg_hba.conf"
	PGPORT=$(perl -MIO::Socket::INET -e 'print IO::Socket::INET->new(Listen => 1, LocalAddr => "127.0.0.1")->sockport')
	export PGPASSWORD PGPORT
	printf '%s\n' "listen_addresses = '127.0.0.1'" "port = $PGPORT" >>"$cluster/data/postgresql.conf"
	quietly as_server_user pg_ctl restart -D "$cluster/data" -l "$cluster/log" -t 300
}

# Raw binary is left out if it has no statement.
# usage: race_request ROW UNCHANGED BY_HAND RAW_BINARY PARAMETER [RAW_PARAMETER]
race_request() {
	local name cpu latency faults megabytes column="$((size / 1000)) kB"
	local contenders=('unchanged SQL' "$BOTH_SETTINGS" "$2" "$5" 'built-in' '' "$2" "$5"
		'the built-in keeping memory' "$KEEPING" "$2" "$5" 'SQL rewritten by hand' "$KEEPING" "$3" "$5")
	[ -z "$4" ] || contenders+=('raw binary' "$KEEPING" "$4" "${6:-$5}")
	say "requests: $1, $column, $mode"
	sql -c 'TRUNCATE uploads' -c CHECKPOINT
	PGHOST=127.0.0.1 "$work/client" $((3 * rounds - 2)) $((1 + (table_mib << 16) / (size + 20000))) "$mode" "${contenders[@]}" >"$work/turns"
	[[ $2 != INSERT* ]] || [ "$(sql -c 'SELECT bool_and(body = (SELECT body FROM documents WHERE id = 1)) FROM uploads')" = t ] ||
		die "$1 stored other bytes"

	while IFS=$'\t' read -r name cpu latency faults megabytes; do
		record "Requests, $mode: the backend's CPU" "$1" "$column" "$name" "$cpu"
		record "Requests, $mode: latency" "$1" "$column" "$name" "$latency"
		[ "$mode" = unprepared ] || continue
		record 'Requests: page faults' "$1, $column" "$name" each "$faults" faults
		record 'Requests: the idle backend' "$1, $column" "$name" each "$megabytes" MB
	done <"$work/turns"
	[ "$mode" = prepared ] || { grep '^the built-in' "$work/turns" && grep '^built-in' "$work/turns"; } | while IFS=$'\t' read -r name cpu _; do
		record "Requests, the built-in keeping memory: the backend's CPU" "$1" "$column" "$name" "$cpu"
	done
}

race_downloads() {
	local one='FROM documents WHERE id = $1' id='SELECT 1'
	race_request encode "SELECT encode(body, 'base64') $one" "SELECT fast_encode(body) $one" "SELECT body $one" "$id" 'SELECT 1::bigint'
	race_request json_build_object "SELECT json_build_object('name', name, 'body', encode(body, 'base64')) $one" \
		"SELECT json_build_object('name', name, 'body', fast_encode_json(body, 'base64')) $one" '' "$id"
	[ "$size" != 20000 ] ||
		race_request 'json_agg of 50' 'SELECT json_agg(a) FROM attachments AS a WHERE id >= $1' \
			'SELECT json_agg(a) FROM attachments_by_hand AS a WHERE id >= $1' '' "$id"
}

race_uploads() {
	local insert='INSERT INTO uploads VALUES' one='FROM documents WHERE id = 1' type
	race_request 'INSERT of decode' "$insert (decode(\$1, 'base64'))" "$insert (fast_decode(\$1))" "$insert (\$1)" \
		"SELECT fast_encode(body, 0) $one" "SELECT body $one"
	race_request 'INSERT from a data URI' "$insert (decode(split_part(\$1, ',', 2), 'base64'))" \
		"$insert (fast_decode(split_part(\$1, ',', 2)))" '' "SELECT 'data:image/png;base64,' || fast_encode(body, 0) $one"
	for type in json jsonb; do
		race_request "INSERT from $type" "$insert (decode(\$1::$type ->> 'body', 'base64'))" "$insert (fast_decode_json(\$1::$type, 'body'))" '' \
			"SELECT json_build_object('name', name, 'body', fast_encode(body, 0)) $one"
	done
}

bench_requests() {
	local size mode
	build_client
	listen_on_loopback
	create_database requests
	create_documents
	sql <<-'SQL'
		CREATE TABLE uploads (body bytea);
		CREATE VIEW attachments AS SELECT id, name, encode(body, 'base64') AS body FROM documents;
		CREATE VIEW attachments_by_hand AS SELECT id, name, fast_encode_json(body, 'base64') AS body FROM documents;
	SQL
	for size in "${request_sizes[@]}"; do
		sql -c 'TRUNCATE documents' -c "INSERT INTO documents SELECT id, 'file ' || id,
			(SELECT substr(string_agg(sha512(int4send(id) || int4send(i)), ''), 1, $size) FROM generate_series(0, $size / 64) AS i)
			FROM generate_series(1, $((size == 20000 ? 50 : 1))) AS id" -c 'VACUUM FREEZE ANALYZE documents'
		for mode in unprepared prepared; do
			race_downloads
			race_uploads
		done
	done
	sql -c 'TRUNCATE uploads'
}
