# shellcheck shell=bash
# Loads into tables whose rows another extension routes, beside CSV with hex.  Each
# runs where that extension is installed.

workers=()

stop_workers() {
	local worker
	for worker in ${workers[@]+"${workers[@]}"}; do
		quietly as_server_user pg_ctl stop -D "$worker" -m immediate
	done
	workers=()
}

# usage: start_with LIBRARY DATA_DIRECTORY [SERVER_OPTIONS]
start_with() {
	quietly as_server_user pg_ctl restart -D "$2" -l "$2.log" -o "-c shared_preload_libraries=$1,fastb64 ${3:-}"
}

race_routed_loads() {
	local size
	for size in 64 16384; do
		fill_documents "$size" jsonl csv
		race 'Routed tables' "$1" "$(size_name "$size")" seconds_to_load fastb64 "$(load_from jsonl)" CSV "$(load_from csv)"
	done
}

bench_timescaledb() {
	start_with timescaledb "$cluster/data" '-c timescaledb.max_background_workers=0'
	create_database timescaledb
	create_documents
	quietly sql -c 'CREATE EXTENSION timescaledb' -c "SELECT create_hypertable('documents', 'id', chunk_time_interval => 100000)"
	race_routed_loads 'a hypertable'
}

# The workers listen beside the coordinator, in its private directory.
add_worker() {
	local worker=$cluster/worker-$1
	quietly as_server_user initdb -D "$worker" -U postgres -A trust -E UTF8 --no-locale --no-sync
	cp "$cluster/data/postgresql.conf" "$worker"
	workers+=("$worker")
	start_with citus "$worker" "-p $1 -c citus.local_hostname=$cluster"
	sql -p "$1" -d postgres -c "CREATE DATABASE $PGDATABASE"
	quietly sql -p "$1" -c 'CREATE EXTENSION citus'
	quietly sql -c "SELECT citus_add_node('$cluster', $1)"
}

bench_citus() {
	exit_actions=(stop_workers "${exit_actions[@]}")
	start_with citus "$cluster/data" "-c citus.local_hostname=$cluster"
	create_database citus
	quietly sql -c 'CREATE EXTENSION citus' -c "SELECT citus_set_coordinator_host('$cluster', $PGPORT)"
	add_worker 5433
	add_worker 5434
	create_documents
	quietly sql -c "SELECT create_distributed_table('documents', 'id')"
	race_routed_loads 'Citus, with two workers'
	stop_workers
}

bench_routed() {
	local name
	need_neighbours
	for name in timescaledb citus; do
		if has_extension "$name"; then
			"bench_$name"
		else
			echo "# $name was not run: it is not installed" >>"$measurements"
		fi
	done
}
