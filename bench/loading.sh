# shellcheck shell=bash
# Whole loads and exports, beside binary COPY of the same rows, the best that the
# built-ins can do, and DuckDB.

data=$cluster/loading
duckdb=$cache/duckdb

# JSON has no raw control characters, so with these CSV passes a line as it is.
WHOLE_LINES="(FORMAT csv, QUOTE E'\\x01', DELIMITER E'\\x02')"

seconds_of() {
	local started=${EPOCHREALTIME//[.,]/}
	"$@" >/dev/null || return
	echo "$((${EPOCHREALTIME//[.,]/} - started))e-6"
}

# Notes the times of one round, ours first.
# usage: note_race TITLE ROW COLUMN CONTENDER SECONDS...
note_race() {
	local title=$1 row=$2 column=$3
	shift 3
	for (( ; $# > 0; )); do
		[ "$2" = absent ] || printf '%s\t%s\t%s\t%s\t%s\t\n' "$title, $kernel" "$row" "$column" "$1" "${2:?a contender failed}"
		shift 2
	done >>"$measurements"
}

digest() {
	sql -c "SELECT count(*), sum(hashtext(id || name || md5(body))) FROM documents"
}

# Prints nothing if the rows are wrong.  usage: seconds_to_load PSQL_OPTION...
seconds_to_load() {
	local seconds
	sql -c 'TRUNCATE documents' -c CHECKPOINT
	seconds=$(seconds_of sql "$@")
	[ "$round" != 1 ] || [ "$(digest)" = "$loaded_digest" ] || die "the rows differ after $*"
	echo "$seconds"
}

# Through a staging table.  usage: seconds_by_built_ins FILE PATH_OF_NAME PATH_OF_BODY
seconds_by_built_ins() {
	seconds_to_load -c 'CREATE UNLOGGED TABLE staging (doc jsonb)' -c 'ALTER TABLE staging ALTER doc SET STORAGE EXTERNAL' \
		-c "COPY staging FROM '$1' $WHOLE_LINES" \
		-c "INSERT INTO documents SELECT (doc -> 'id')::bigint, doc #>> '$2', decode(doc #>> '$3', 'base64') FROM staging" \
		-c 'DROP TABLE staging'
}

fetch_duckdb() {
	have node && have npm || return
	[ ! -d "$duckdb/node_modules/@duckdb/node-api" ] || return 0
	say 'Fetching DuckDB'
	mkdir -p "$duckdb"
	quietly npm install --prefix "$duckdb" --ignore-scripts @duckdb/node-api
}

# Prints the seconds that the last statement took, in a database in memory.
in_duckdb() {
	NODE_PATH=$duckdb/node_modules node - "$@" <<-'SCRIPT'
		require("@duckdb/node-api").DuckDBInstance.create().then(async (instance) => {
		  const connection = await instance.connect();
		  let started;
		  for (const statement of process.argv.slice(2)) {
		    started = performance.now();
		    await connection.run(statement);
		  }
		  console.log((performance.now() - started) / 1000);
		});
	SCRIPT
}

seconds_by_duckdb() {
	if ! $has_duckdb; then
		echo absent
		return
	fi
	in_duckdb 'CREATE TABLE documents (id BIGINT PRIMARY KEY, name VARCHAR, body BLOB)' \
		"INSERT INTO documents SELECT id, name, from_base64(body)
		FROM read_json('$1', format = 'newline_delimited', columns = {id: 'BIGINT', name: 'VARCHAR', body: 'VARCHAR'})"
}

# Short rows cost by their number, so there are fewer bytes of them.
fill_documents() {
	local size=$1 rows=$(((load_mib << 20) / ($1 + 200) + 1))
	sql -c 'TRUNCATE documents' -c "INSERT INTO documents
		SELECT id, 'file ' || id, (SELECT substr(string_agg(sha512(int8send(id * 65536::bigint + i)), ''), 1, $size)
		                           FROM generate_series(1, ($size + 63) / 64) AS i)
		FROM generate_series(1, $rows) AS id" \
		-c "COPY documents TO '$data/rows.bin' (FORMAT binary)"
	loaded_digest=$(digest)
}

# What a program would write: no line breaks in the base64.
built_in_export() {
	printf %s "COPY (SELECT json_build_object('id', id, 'name', name, 'body', replace(encode(body, 'base64'), E'\\n', '')) FROM documents)
		TO STDOUT $WHOLE_LINES"
}

race_loads() {
	local title='COPY FROM' row=$1 file=$data/rows.jsonl ours floor
	ours=$(seconds_to_load -c "COPY documents FROM '$file' (FORMAT jsonl)")
	floor=$(seconds_to_load -c "COPY documents FROM '$data/rows.bin' (FORMAT binary)")
	note_race "$title" "$row" 'a file' fastb64 "$ours" floor "$floor" \
		built-in "$(seconds_by_built_ins "$file" '{name}' '{body}')" DuckDB "$(seconds_by_duckdb "$file")"
	note_race "$title" "$row" 'with REJECTS' \
		fastb64 "$(seconds_to_load -c "COPY documents FROM '$file' (FORMAT jsonl, REJECTS rejects)")" floor "$floor"
	note_race "$title" "$row" 'every / escaped' \
		fastb64 "$(seconds_to_load -c "COPY documents FROM '$data/escaped.jsonl' (FORMAT jsonl)")" floor "$floor"

	ours=$(seconds_to_load -c "\\copy documents FROM '$file' (FORMAT jsonl)")
	floor=$(seconds_to_load -c "\\copy documents FROM '$data/rows.bin' (FORMAT binary)")
	note_race "$title" "$row" psql fastb64 "$ours" floor "$floor"
	note_race "$title" "$row" 'psql, with REJECTS' \
		fastb64 "$(seconds_to_load -c "\\copy documents FROM '$file' (FORMAT jsonl, REJECTS rejects)")" floor "$floor"
}

race_exports() {
	# A load leaves its rows out of shared buffers, which would cost whoever goes first.
	sql -c 'VACUUM FREEZE documents' -c 'SELECT count(name) FROM documents' >/dev/null
	note_race 'COPY TO' "$1" psql fastb64 "$(seconds_of sql -c 'COPY documents TO STDOUT (FORMAT jsonl)')" \
		floor "$(seconds_of sql -c 'COPY documents TO STDOUT (FORMAT binary)')" \
		built-in "$(seconds_of sql -c "$(built_in_export)")"
}

bench_flat_records() {
	local round row
	row=$(size_name "$1")
	say "loading: $row"
	fill_documents "$1"
	sql -c 'COPY documents TO STDOUT (FORMAT jsonl)' >"$data/rows.jsonl"
	sql -c "$(built_in_export)" | sed 's/" : /":/g; s/, "/,"/g' | cmp - "$data/rows.jsonl"
	sed 's|/|\\/|g' "$data/rows.jsonl" >"$data/escaped.jsonl"
	for ((round = 1; round <= rounds + rounds / 2; round++)); do
		race_loads "$row"
		race_exports "$row"
	done
}

# Shaped like FHIR's: 1.5 KB of base64, and as much again in 70 keys that are skipped.
bench_nested_records() {
	local round file=$data/nested.jsonl paths="'\$.id', '\$.subject.display', '\$.content[0].attachment.data'"
	say 'loading: nested records'
	fill_documents 1152
	sql -c "COPY (SELECT id, 'DocumentReference' AS \"resourceType\", jsonb_build_object('reference', md5(name), 'display', name) AS subject,
		(SELECT jsonb_agg(jsonb_build_object('system', 'urn:oid:2.16.840.' || id * i, 'code', left(md5(name || i), 3 + (id + i)::int % 9),
		                                     'rank', id % i, 'current', (id + i) % 3 = 0)) FROM generate_series(1, 16) AS i) AS coding,
		json_build_array(json_build_object('attachment', json_build_object('contentType', 'text/plain', 'data', fast_encode_json(body)))) AS content
		FROM documents) TO '$file' (FORMAT jsonl)"
	for ((round = 1; round <= rounds + rounds / 2; round++)); do
		note_race 'COPY FROM' '3 KB, nested' 'a file' \
			fastb64 "$(seconds_to_load -c "COPY documents FROM '$file' (FORMAT jsonl, PATHS ($paths))")" \
			floor "$(seconds_to_load -c "COPY documents FROM '$data/rows.bin' (FORMAT binary)")" \
			built-in "$(seconds_by_built_ins "$file" '{subject,display}' '{content,0,attachment,data}')"
	done
}

bench_loading() {
	local size has_duckdb=true
	local -x PGDATABASE=loading
	fetch_duckdb || { has_duckdb=false && echo '# DuckDB was not run: it needs node and npm' >>"$measurements"; }
	make_server_directory "$data"
	sql -d postgres -c "CREATE DATABASE $PGDATABASE" -c "ALTER DATABASE $PGDATABASE SET session_preload_libraries = fastb64"
	sql -c 'CREATE EXTENSION fastb64' -c 'CREATE TABLE rejects (line bigint, record bytea, reason text)' \
		-c 'CREATE TABLE documents (id bigint PRIMARY KEY, name text, body bytea)' -c 'ALTER TABLE documents ALTER body SET STORAGE EXTERNAL'
	for size in 64 1024 16384 1048576; do
		bench_flat_records "$size"
	done
	bench_nested_records
}
