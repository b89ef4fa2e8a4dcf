# shellcheck shell=bash
# The source of past releases, from the project's git history.

releases=(1.0 1.1 1.2 1.3 1.4)

commit_of_release() {
	case $1 in
	1.0) echo 2a0433d7aa96e121db5528bb93efcf5a5c23d91e ;;
	1.1) echo 03909cbd8ea43ffe63f364e01754cc70baa883db ;;
	1.2) echo f4bacd6fb70585b904bf4cb11a98f3f1be4c821c ;;
	1.3) echo 2f2444d52c69878d6faf08f1e771611a4611d602 ;;
	1.4) echo e43c4f4f75ac69c407942b03f4421fa43f461ede ;;
	*) die "there is no release $1" ;;
	esac
}

# Writes it as a tar file.  A copy of the project has no history, but may have
# been handed that file.
archive_release() {
	local handed=$project/build/release-$1.tar
	if [ -f "$handed" ]; then
		cat "$handed"
	else
		[ -e "$project/.git" ] && { have git || need_packages git; } &&
			git -C "$project" archive "$(commit_of_release "$1")"
	fi
}

# Hands over nothing where that history is absent.
# usage: hand_releases COPY_OF_THE_PROJECT
hand_releases() {
	local version
	for version in "${releases[@]}"; do
		archive_release "$version" >"$work/release.tar" || return 0
		mkdir -p "$1/build"
		mv "$work/release.tar" "$1/build/release-$version.tar"
	done
}

# Fails, leaving nothing, where it is absent.
# usage: export_release VERSION DIRECTORY
export_release() {
	archive_release "$1" >"$work/release.tar" || return
	mkdir -p "$2"
	tar -C "$2" -xf "$work/release.tar" --no-same-owner --no-same-permissions
}

# Makes a second private PostgreSQL, with that source built and installed in it
# in place of today's.  Each of its paths is ROOT followed by the first one's.
# usage: install_beside SOURCE_DIRECTORY ROOT [ARGUMENT_FOR_MAKE...]
install_beside() {
	if [ -n "${CONDA_POSTGRES:-}" ]; then
		install_from_conda "$2$prefix"
	else
		mkdir -p "$2$prefix"
		tar -C "$prefix" -cf - --exclude='fastb64[.-]*' . | tar -C "$2$prefix" -xf -
	fi
	quietly make -C "$1" -j "$jobs" PG_CONFIG="$PG_CONFIG" DESTDIR="$2" "${@:3}" install
}
