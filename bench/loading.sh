# shellcheck shell=bash
# Loads and exports of rows that are mostly one value in base64.

# What a program would write: no line breaks in the base64.
built_in_export() {
	printf %s "COPY (SELECT json_build_object('id', id, 'name', name, 'body', replace(encode(body, 'base64'), E'\\n', '')) FROM documents)
		TO STDOUT $WHOLE_LINES"
}

by_psql() {
	printf %s "\\copy ${1#COPY }"
}

# usage: bench_flat_records ROW
bench_flat_records() {
	local file=$data/rows.jsonl ours floor
	ours=$(load_from jsonl) floor=$(load_from binary)
	sed 's|/|\\/|g' "$file" | as_server_user tee "$data/escaped.jsonl" >/dev/null

	race Documents "$1" in seconds_to_load fastb64 "$ours" 'binary COPY' "$floor" \
		built-in "$(load_by_built_ins "$file" "(doc -> 'id')::bigint, doc ->> 'name', decode(doc ->> 'body', 'base64')")"
	race Documents "$1" 'in, every / escaped' seconds_to_load fastb64 "${ours/rows.jsonl/escaped.jsonl}" 'binary COPY' "$floor"
	race Documents "$1" 'in, by psql with REJECTS' seconds_to_load \
		fastb64 "$(by_psql "$(load_from jsonl ', REJECTS rejects')")" 'binary COPY' "$(by_psql "$floor")"
	warm_table
	race Documents "$1" out seconds_to_export fastb64 "$(export_as jsonl)" 'binary COPY' "$(export_as binary)" built-in "$(built_in_export)"
	race_duckdb "documents of $1" "$ours" 'id BIGINT PRIMARY KEY, name VARCHAR, body BLOB' \
		"SELECT id, name, from_base64(body)
		FROM read_json('$file', format = 'newline_delimited', columns = {id: 'BIGINT', name: 'VARCHAR', body: 'VARCHAR'})" \
		"id, name, '\\x' || hex(body)"
}

# A difference of a few percent takes many rounds to see.  usage: bench_last_release ROW
bench_last_release() {
	local race_rounds=$((rounds ** 2))
	race 'A plain load' "$1" in seconds_to_load fastb64 "$(load_from jsonl)" "$last_release" "$(load_from jsonl)"
}

bench_loading() {
	local size row
	fetch_duckdb
	build_last_release
	create_loading_database loading
	create_documents
	for size in "${load_sizes[@]}"; do
		row=$(size_name "$size")
		fill_documents "$size" jsonl binary
		bench_flat_records "$row"
		[[ $size =~ ^(64|16384)$ ]] || continue
		bench_last_release "$row"
	done
}
