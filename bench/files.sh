# shellcheck shell=bash
# Files that are not flat, plain JSON, each beside the simpler file of the same rows.

# Ours beside the program's decompressing to nowhere followed by the plain load; and beside
# the program in a pipe, which has a core of its own.  usage: race_compressed ROW FILE LOAD
race_compressed() {
	local program packed=$data/compressed
	for program in gzip zstd; do
		"$program" -c "$2" | as_server_user tee "$packed" >/dev/null
		race 'Compressed files' "$1" "$program" seconds_to_load fastb64 "${3/"$2"/$packed}" \
			'decompressing plus loading' "COPY (SELECT WHERE false) TO PROGRAM '$program -t <$packed'; $3" \
			'a pipe' "${3/"'$2'"/PROGRAM \'$program -dc <$packed\'}"
	done
}

# Each record has a name, and the eight rows that share it.  usage: bench_wildcards ROW
bench_wildcards() {
	local file=$data/batches.jsonl rejects
	sql -c "COPY (SELECT name, array_agg(r ORDER BY r.id) AS files FROM documents, LATERAL (SELECT id, body) AS r
		GROUP BY name ORDER BY min(r.id)) TO '$file' (FORMAT jsonl)"
	for rejects in '' ', REJECTS rejects'; do
		race Wildcards "$1" "in${rejects:+, with REJECTS}" seconds_to_load \
			fastb64 "COPY documents FROM '$file' (FORMAT jsonl, PATHS ('\$.files[*].id', '\$.name', '\$.files[*].body')$rejects)" \
			'flat records' "$(load_from jsonl "$rejects")"
	done
}

# usage: bench_csv ROW
bench_csv() {
	save_table csv
	sql -c "COPY (SELECT id, name, replace(encode(body, 'base64'), E'\\n', '') FROM documents) TO '$data/base64.csv' (FORMAT csv)"
	race 'CSV with base64' "$1" in seconds_to_load \
		fastb64 "COPY documents FROM '$data/base64.csv' (FORMAT csv, BASE64 rfc4648)" 'CSV with hex' "$(load_from csv)"
	warm_table
	race 'CSV with base64' "$1" out seconds_to_export fastb64 "$(export_as csv ', BASE64 rfc4648')" 'CSV with hex' "$(export_as csv)"
}

bench_files() {
	local size row
	need_packages gzip zstd
	create_loading_database files
	create_documents
	for size in 64 16384; do
		row="documents of $(size_name "$size")"
		batch=8 fill_documents "$size" jsonl
		bench_wildcards "$row"
		race_compressed "$row" "$data/rows.jsonl" "$(load_from jsonl)"
		bench_csv "$row"
	done
}
