# shellcheck shell=bash
# Loads beside DuckDB's, on equal terms: each goes into a table with a primary key, in
# files on the same disk, and is timed until its commit is durable.

duckdb=$cache/duckdb

# Without it, its races are left out.
fetch_duckdb() {
	[ -z "${has_duckdb:-}" ] || return 0
	if ! have node || ! have npm; then
		has_duckdb=false
		echo '# DuckDB was not run: it needs node and npm' >>"$measurements"
		return
	fi
	if [ ! -d "$duckdb/node_modules/@duckdb/node-api" ]; then
		say 'Fetching DuckDB'
		mkdir -p "$duckdb"
		if ! quietly npm install --prefix "$duckdb" --ignore-scripts @duckdb/node-api; then
			has_duckdb=false
			echo '# DuckDB was not run: npm could not fetch it' >>"$measurements"
			return
		fi
	fi
	has_duckdb=true
	echo "# DuckDB $(NODE_PATH=$duckdb/node_modules node -p 'require("@duckdb/node-api").version()'), on all cores;" \
		"durable loads go to $(findmnt -no FSTYPE -T "$work")" >>"$measurements"
}

# Prints the seconds that the second statement took, in a new database file.
in_duckdb() {
	rm -f "$work"/duck.db*
	NODE_PATH=$duckdb/node_modules node - "$work/duck.db" "$@" <<-'SCRIPT'
		const [file, ...statements] = process.argv.slice(2);
		require("@duckdb/node-api").DuckDBInstance.create(file).then(async (instance) => {
		  const connection = await instance.connect();
		  for (const [index, statement] of statements.entries()) {
		    const started = performance.now();
		    await connection.run(statement);
		    if (index === 1) console.log((performance.now() - started) / 1000);
		  }
		});
	SCRIPT
}

# DuckDB's rows are checked by loading them into PostgreSQL, as CSV.
seconds_to_load_durably() {
	local check=()
	if [ "$contender" != DuckDB ]; then
		seconds_to_load "$1"
		return
	fi
	[ "$round" != 0 ] || check=("COPY (SELECT $as_csv FROM t) TO '$work/duck.csv' (HEADER false)")
	in_duckdb "CREATE TABLE t ($columns)" "INSERT INTO t $1" "${check[@]}" || return
	[ "$round" != 0 ] || has_the_rows '(FORMAT csv)' <"$work/duck.csv" || die "DuckDB's rows differ after $1"
}

set_fsync() {
	sql -c "ALTER SYSTEM SET fsync = $1" -c 'SELECT pg_reload_conf()' >/dev/null
	until [ "$(sql -c 'SHOW fsync')" = "$1" ]; do sleep 0.1; done
}

# usage: race_duckdb ROW OUR_LOAD ITS_COLUMNS ITS_QUERY ITS_COLUMNS_FOR_OUR_CSV
race_duckdb() {
	local columns=$3 as_csv=$5
	$has_duckdb || return 0

	# Or whoever goes first would wait for what earlier races left unwritten.
	sql -c "TRUNCATE $table" -c CHECKPOINT
	sync --file-system "$work"
	set_fsync on
	race 'Durable loads' "$1" in seconds_to_load_durably fastb64 "$2" DuckDB "$4"
	set_fsync off
}
