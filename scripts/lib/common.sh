# shellcheck shell=bash
# Sourced first by every script: the project's place, messages, and a scratch
# directory that is removed on any exit.

set -euo pipefail

project=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
cache=${FASTB64_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/fastb64}
jobs=$(getconf _NPROCESSORS_ONLN)

say() {
	printf '%s\n' "$*" >&2
}

die() {
	say "${0##*/}: $*"
	exit 1
}

have() {
	command -v "$1" >/dev/null
}

is_root() {
	[ "$(id -u)" = 0 ]
}

# A script's opening comment is its help.
usage() {
	sed -n '2,/^$/s/^# \{0,1\}//p' "$0"
}

# Show a command's output only if it fails.
quietly() {
	local log status=0
	log=$(mktemp "$work/log.XXXXXX")
	"$@" >"$log" 2>&1 </dev/null || status=$?
	[ "$status" = 0 ] || cat "$log" >&2
	return "$status"
}

exit_actions=()

at_exit() {
	exit_actions+=("$1")
}

clean_up() {
	local action
	for action in ${exit_actions[@]+"${exit_actions[@]}"}; do
		"$action" || true
	done
	rm -rf "$work"
}

# Readable by all, since root runs the server as another user.
umask 022
work=$(mktemp -d "${TMPDIR:-/tmp}/fastb64.XXXXXX")
chmod 755 "$work"
trap clean_up EXIT
trap 'exit 130' INT
trap 'exit 143' TERM HUP

# The project's files, without what has been built from them.
copy_project() {
	mkdir -p "$1"
	tar -C "$project" -cf - --exclude=./.git --exclude=./build --exclude=./results \
		--exclude='*.o' --exclude='*.so' --exclude='*.zip' . | tar -C "$1" -xf - --no-same-owner
	chmod -R a+rX "$1"
}

# shellcheck source=scripts/lib/packages.sh
. "$project/scripts/lib/packages.sh"
# shellcheck source=scripts/lib/postgres.sh
. "$project/scripts/lib/postgres.sh"
# shellcheck source=scripts/lib/releases.sh
. "$project/scripts/lib/releases.sh"
