# shellcheck shell=bash
# Running the checks of scripts/test, and counting how they end.

# A file, since checks run in subshells.
outcomes=$work/outcomes
: >"$outcomes"

# A check that returns this could not run here.
SKIPPED=77

# usage: record passed|FAILED|skipped NAME
record() {
	echo "$1: $2" >>"$outcomes"
}

# usage: check NAME COMMAND...
check() {
	local status outcome start=$SECONDS
	printf '== %s\n' "$1"

	# Not in an "if", which would turn off "set -e" inside the command.
	set +e
	(
		set -e
		"${@:2}"
	)
	status=$?
	set -e
	case $status in
	0) outcome=passed ;;
	"$SKIPPED") outcome=skipped ;;
	*) outcome=FAILED ;;
	esac
	record "$outcome" "$1"
	printf '%s: %s (%d s)\n' "$outcome" "$1" $((SECONDS - start))
}

# Takes each item that the other lane has not.
run_lane() {
	local claims=$1 prefix_of_name=$2 command=$3 item
	for item in "${@:4}"; do
		mkdir "$claims/$item" 2>/dev/null || continue
		check "$prefix_of_name$item" "$command" "$item" >"$claims/$item/output" 2>&1 </dev/null
		cat "$claims/$item/output"
	done
}

# Checks "COMMAND ITEM" for each item, two at a time.  The lanes are a pipeline
# because background jobs would ignore Ctrl-C.
# usage: check_each PREFIX_OF_NAME COMMAND ITEM...
check_each() {
	local claims
	claims=$(mktemp -d "$work/claims.XXXXXX")
	{ run_lane "$claims" "$@" >&3 | run_lane "$claims" "$@"; } 3>&1
}

count() {
	grep -c "^$1:" "$outcomes" || true
}

summarize() {
	grep -v '^passed:' "$outcomes" | LC_ALL=C sort -r || true
	echo "$(count passed) passed, $(count FAILED) failed, $(count skipped) skipped"
	[ "$(count FAILED)" = 0 ]
}
