# shellcheck shell=bash
# Unchanged SQL with fastb64.accelerate on, beside our functions by name and the
# built-in.  It uses the helpers of sql.sh and requests.sh.

# usage: accelerated ROW COLUMN SIZE VALUE_OF_B CALL BY_NAME [SAME_AS_CALL]
accelerated() {
	sql -c "LOAD 'fastb64'" -c "DO \$do\$ DECLARE b bytea := random_bytes($3); BEGIN
		CALL race_accelerated('$1', '$2', $4, $3, \$q\$$5\$q\$, \$q\$$6\$q\$, \$q\$${7:-$6}\$q\$);
	END \$do\$"
}

bench_accelerated_calls() {
	local size row
	for size in 32 1024 16384 262144; do
		row=$(size_name "$size")
		say "accelerate: $row"
		accelerated "$row" encode "$size" b "encode(v, 'base64')" 'fast_encode(v)'
		accelerated "$row" 'replace(encode)' "$size" b "replace(encode(v, 'base64'), chr(10), '')" 'fast_encode(v, 0)'
		accelerated "$row" 'regexp_replace(encode)' "$size" b "regexp_replace(encode(v, 'base64'), '\\s', '', 'g')" 'fast_encode(v, 0)'
		accelerated "$row" 'translate(encode)' "$size" b "translate(encode(v, 'base64'), E'+/=\\n', '-_')" "fast_encode(v, 'base64url')"
		accelerated "$row" 'another alphabet' "$size" b "translate(encode(v, 'base64'), '+/=', '-~_')" 'fast_encode(v)' "translate(fast_encode(v), '+/=', '-~_')"
		accelerated "$row" decode "$size" 'fast_encode(b)' "decode(v, 'base64')" 'fast_decode(v)'
	done
}

# EXECUTE plans anew for each value, as the server does for a driver's unnamed statement.
bench_parameters() {
	local each
	for each in "${sql_kernels[@]}"; do
		say "accelerate: a parameter, $each"
		sql -c "LOAD 'fastb64'" -c "SET fastb64.kernel = $each" \
			-c "CALL race_parameter('$(size_name 262144)', 'decode, $each', 262144)"
	done
}

# Each contender counts the results of its call over table t.  Ours must be the built-in's.
# usage: race_scans TITLE ROW CALL [NAME CALL]...
race_scans() {
	local on='-c session_preload_libraries=fastb64 -c fastb64.accelerate=on' name seconds at
	local hashes="SELECT sum(hashtext(md5(r::text))) FROM (SELECT $3 FROM t) AS results (r)"
	local contenders=(on "$on" "$(scan_of "$3")" '' built-in '' "$(scan_of "$3")" '')
	for ((at = 4; at < $#; at += 2)); do
		contenders+=("${@:at:1}" '' "$(scan_of "${@:at+1:1}")" '')
	done
	say "$1: $2, $column"
	[ "$(PGOPTIONS=$on sql -c "$hashes")" = "$(sql -c "$hashes")" ] || die "$3 differs when accelerated"
	"$work/client" $((3 * rounds - 2)) 1 unprepared "${contenders[@]}" >"$work/turns"
	while IFS=$'\t' read -r name _ seconds _; do
		record "$1" "$2" "$column" "$name" "$seconds"
	done <"$work/turns"
}

scan_of() {
	if [[ $1 = json_agg* ]]; then
		echo "SELECT count(r) FROM (SELECT $1 FROM t GROUP BY ctid) AS results (r)"
	else
		echo "SELECT count($1) FROM t"
	fi
}

# "The conversion alone" is what the setting would give without this shape.
# usage: race_shape ROW CALL BY_HAND CONVERSION_ALONE
race_shape() {
	race_scans 'fastb64.accelerate, shapes on a table' "$1" "$2" 'SQL rewritten by hand' "$3" 'the conversion alone' "$4"
}

bench_accelerated_scans() {
	local size column
	for size in 1024 16384; do
		column=$(size_name "$size")
		fill "$size" text plain 'fast_encode(b)'
		race_scans 'fastb64.accelerate, table scans' decode "decode(v, 'base64')"
		fill "$size" bytea plain b
		race_scans 'fastb64.accelerate, table scans' encode "encode(v, 'base64')"
	done
}

# The built-ins are so slow here that the tables are a quarter of the usual size.
bench_shapes() {
	local size column type table_mib=$(((table_mib + 3) / 4)) encode="encode(v, 'base64')" as_json="fast_encode_json(v, 'base64')"
	for size in 1024 16384; do
		column=$(size_name "$size")
		fill "$size" bytea plain b
		race_shape json_build_object "json_build_object('k', $encode)" "json_build_object('k', $as_json)" "json_build_object('k', fast_encode(v))"
		race_shape to_json "to_json($encode)" "$as_json" 'to_json(fast_encode(v))'
		race_shape row_to_json "row_to_json(ROW(1, $encode))" "row_to_json(ROW(1, $as_json))" 'row_to_json(ROW(1, fast_encode(v)))'
		race_shape json_agg "json_agg($encode)" "json_agg($as_json)" 'json_agg(fast_encode(v))'
		race_shape 'a chain of three' "rtrim(translate(replace($encode, chr(10), ''), '+/', '-_'), '=')" "fast_encode(v, 'base64url')" \
			"rtrim(translate(fast_encode(v, 0), '+/', '-_'), '=')"
		race_scans 'fastb64.accelerate, shapes on a table' 'another alphabet' "translate($encode, '+/=', '-~_')" fast_encode 'fast_encode(v)'
		for type in json jsonb; do
			fill "$size" "$type" plain "json_build_object('name', 'a', 'file', json_build_object('body', fast_encode(b, 0)))::$type"
			race_shape "$type #>>" "decode(v #>> '{file,body}', 'base64')" "fast_decode_json(v, 'file', 'body')" "fast_decode(v #>> '{file,body}')"
			race_shape "$type -> ->>" "decode(v -> 'file' ->> 'body', 'base64')" "fast_decode_json(v, 'file', 'body')" "fast_decode(v -> 'file' ->> 'body')"
		done
	done
}

# usage: seconds_per_select CPU SERVER_OPTIONS
seconds_per_select() {
	PGOPTIONS=$2 taskset -c "$1" pgbench --select-only --no-vacuum --transactions $((table_mib * 64)) |
		awk '/^tps = / { tps = $3 } END { printf "%.9f", 1 / tps }'
}

# The difference is less than a machine's drift, and than the cost of waking another
# CPU.  So short runs take turns, with the client and the server on one CPU.
bench_unrelated_queries() {
	local round contender server cpus loaded='-c session_preload_libraries=fastb64'
	say 'accelerate: pgbench -S'
	quietly pgbench --initialize --quiet
	server=$(head -n 1 "$cluster/data/postmaster.pid")
	cpus=$(awk '/^Cpus_allowed_list/ { print $2 }' "/proc/$server/status")
	quietly taskset -pc "${cpus%%[,-]*}" "$server"
	for ((round = 0; round < 4 * rounds ** 2; round++)); do
		for contender in "on|$loaded -c fastb64.accelerate=on" "off|$loaded" 'not loaded|'; do
			printf '%s\t' 'fastb64.accelerate, queries with no base64' 'pgbench -S' 'one client' "${contender%|*}" \
				"$(seconds_per_select "${cpus%%[,-]*}" "${contender#*|}")"
			echo
		done
	done >>"$measurements"
	quietly taskset -pc "$cpus" "$server"
}

bench_accelerate() {
	build_client
	create_database accelerate
	sql -v largest="${sizes[-1]}" -f "$project/bench/racing.sql" -f - <<-'SQL'
		CREATE PROCEDURE race_accelerated("row" text, "column" text, v anyelement, size int, call text, by_name text, expected text)
		LANGUAGE plpgsql AS $$
		DECLARE
		    contender text[];
		    agrees boolean;
		BEGIN
		    SET fastb64.accelerate = on;
		    EXECUTE format('SELECT (%s) = (%s) FROM (SELECT $1 OFFSET 0) AS t (v)', call, expected) INTO agrees USING v;
		    ASSERT agrees, format('%s is not %s', call, expected);
		    FOR round IN 1..current_setting('bench.rounds')::int LOOP
		        FOREACH contender SLICE 1 IN ARRAY ARRAY[['on', 'on', call], ['by name', 'off', by_name], ['built-in', 'off', call]] LOOP
		            PERFORM set_config('fastb64.accelerate', contender[2], false);
		            PERFORM seconds_in_memory(contender[3], v, 1); -- which plans it again
		            INSERT INTO measurements VALUES ('fastb64.accelerate, values in memory', "row", "column", contender[1],
		                seconds_in_memory(contender[3], v, 1 + 16000000 / (size + 300)), size);
		        END LOOP;
		    END LOOP;
		END $$;

		CREATE PROCEDURE race_parameter("row" text, "column" text, size int)
		LANGUAGE plpgsql AS $$
		DECLARE
		    bytes CONSTANT bytea := random_bytes(size);
		    encoded CONSTANT text := fast_encode(bytes, 0);
		    repeats CONSTANT int := 1 + 16000000 / size;
		    contender text[];
		    agrees boolean;
		    started timestamptz;
		BEGIN
		    FOR round IN 1..3 * current_setting('bench.rounds')::int LOOP
		        FOREACH contender SLICE 1 IN ARRAY ARRAY[
		            ['on', 'on', 'decode($1, ''base64'')'], ['by name', 'off', 'fast_decode($1)'], ['built-in', 'off', 'decode($1, ''base64'')']] LOOP
		            PERFORM set_config('fastb64.accelerate', contender[2], false);
		            EXECUTE format('SELECT %s = $2', contender[3]) INTO agrees USING encoded, bytes;
		            ASSERT agrees, format('%s is wrong', contender[1]);
		            started := clock_timestamp();
		            FOR i IN 1..repeats LOOP
		                EXECUTE format('SELECT length(%s)', contender[3]) USING encoded;
		            END LOOP;
		            INSERT INTO measurements VALUES ('fastb64.accelerate, a parameter in a custom plan', "row", "column", contender[1],
		                extract(epoch FROM clock_timestamp() - started) / repeats, size);
		        END LOOP;
		    END LOOP;
		END $$;
	SQL
	bench_accelerated_calls
	bench_parameters
	bench_accelerated_scans
	bench_shapes
	sql -F $'\t' -c 'TABLE measurements' >>"$measurements"
	bench_unrelated_queries
}
