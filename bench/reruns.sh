# shellcheck shell=bash
# Loads with ON_CONFLICT ignore, into an empty table and into one that has the rows.

# A timer for a load into $table, which every contender leaves full.  The yardstick is still
# a first load, since without the option a second would fail.
seconds_of_second_run() {
	if [ "$contender" = 'plain load' ]; then
		seconds_to_load "$1"
	else
		sql -c CHECKPOINT
		seconds_of send "$1" || return
		[ "$round" != 0 ] || [ "$(digest)" = "$loaded_digest" ] || die "the rows differ after $1"
	fi
}

load_by_staging() {
	printf %s "CREATE TEMPORARY TABLE staging (LIKE $table INCLUDING STORAGE); $(table=staging load_from jsonl);
		INSERT INTO $table TABLE staging ON CONFLICT DO NOTHING"
}

bench_reruns() {
	local size contenders race_rounds=$((2 * rounds - 1)) load_mib=$((load_mib / 2))
	create_loading_database reruns
	create_documents
	for size in 64 16384; do
		fill_documents "$size" jsonl
		contenders=(fastb64 "$(load_from jsonl ', ON_CONFLICT ignore')" 'plain load' "$(load_from jsonl)")
		race ON_CONFLICT "$(size_name "$size")" 'first run' seconds_to_load "${contenders[@]}" 'staging table' "$(load_by_staging)"
		race ON_CONFLICT "$(size_name "$size")" 'second run' seconds_of_second_run "${contenders[@]}"
	done
}
