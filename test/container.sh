# shellcheck shell=bash
# The "container" suite: both of the Dockerfile's images, built and run by buildah.  The
# base is our chroot of PostgreSQL 18, with the variables that the official image sets.

containers=$work/containers

# This way needs no daemon, and keeps everything in the scratch directory.
run_buildah() {
	as_root env BUILDAH_ISOLATION=chroot buildah --root "$containers/images" --runroot "$containers/run" --storage-driver vfs "$@"
}

remove_containers() {
	as_root rm -rf --one-file-system "$containers"
}

# Debian keeps only the newest headers, so an older chroot's server must be upgraded.
make_base_image() {
	local version
	(take_chroot 18)
	run_buildah from --name base scratch
	quietly run_buildah add base "$(chroot_of 18).tar" /
	quietly run_buildah run base -- env DEBIAN_FRONTEND=noninteractive sh -c \
		'apt-get update && apt-get install -y --no-install-recommends postgresql-18 && apt-get clean'
	# shellcheck disable=SC2016 # dpkg-query expands it
	version=$(run_buildah run base -- dpkg-query -W -f '${Version}' postgresql-18)
	run_buildah config --env PG_MAJOR=18 --env PG_VERSION="$version" --env PATH=/usr/sbin:/usr/bin:/usr/lib/postgresql/18/bin base
	quietly run_buildah commit --disable-compression base postgres:from-chroot
}

# The second build is handed the first one's result, or it would compile everything again.
build_images() {
	local build=(run_buildah build --pull-never --build-arg POSTGRES=from-chroot)
	copy_project "$tree"
	echo 'left by a build on another system' | tee "$tree"/src/{fastb64.o,plugin.so,kernel/avx2/encode.o} >/dev/null
	quietly "${build[@]}" --target extension --tag fastb64-extension "$tree"
	quietly "${build[@]}" --build-context extension=container-image://localhost/fastb64-extension --tag fastb64 "$tree"
	run_buildah from --pull-never --name extension fastb64-extension
	run_buildah from --pull-never --name server fastb64
}

# usage: files_in CONTAINER
files_in() {
	as_root find "$(run_buildah mount "$1")" ! -type d -printf '%P\n' | LC_ALL=C sort
}

holds_only_extension() {
	(cd "$tree" && printf '%s\n' lib/{,plugins/}fastb64.so licenses/fastb64/LICENSE && printf 'share/extension/%s\n' fastb64{--*.sql,.control}) |
		LC_ALL=C sort | diff - <(files_in extension)
}

has_no_compiler() {
	files_in server >"$work/server-files"
	grep -Fx usr/lib/postgresql/18/lib/fastb64.so "$work/server-files"
	! grep -E '/(cc1|cc|gcc|clang|make|postgres\.h)$' "$work/server-files"
}

# Runs a command of the shell beside a new server, with the project in /fastb64.
# usage: beside_server CONTAINER OPTIONS_OF_SERVER COMMAND
beside_server() {
	# shellcheck disable=SC2016 # the inner shell expands them
	run_buildah run --user postgres -v "$tree:/fastb64:ro" -v "$(run_buildah mount extension):/extensions/fastb64:ro" "$1" -- sh -ec '
		cd "$(mktemp -d)"
		export PGDATA=$PWD/data PGHOST=$PWD
		initdb -A trust -E UTF8 --no-locale --no-sync >log
		pg_ctl start -s -l log -o "-k $PGHOST -c listen_addresses= -c fsync=off $0" || { cat log; exit 1; }
		trap "pg_ctl stop -s -m immediate" EXIT
		eval "$1"' "${@:2}"
}

passes_pg_regress() {
	local tests
	tests=$(cd "$tree/sql" && printf '%s\n' *.sql | sed '/^setup.sql$/d; s/.sql$//' | xargs)
	beside_server server '' "/usr/lib/postgresql/18/lib/pgxs/src/test/regress/pg_regress --bindir= --inputdir=/fastb64 \
		--dbname=contrib_regression --encoding=UTF8 --no-locale setup ${SQL_TESTS:-$tests} || { head -n 200 regression.diffs; exit 1; }"
}

# In the last session no function has been called, so only the setting can have loaded the library.
# usage: serves_an_owner CONTAINER OPTIONS_OF_SERVER STATEMENT_FOR_SUPERUSER STATEMENT_FOR_OWNER
serves_an_owner() {
	local version
	version=$(sed -n 's/^EXTVERSION = //p' "$tree/Makefile")
	beside_server "$1" "$2" 'psql -XqAt -v ON_ERROR_STOP=1' <<-SQL | sed -E 's/.*(accelerated_encode).*/\1/; /Seq Scan/d' >"$work/served"
		CREATE ROLE owner LOGIN;
		CREATE DATABASE app OWNER owner;
		$3;
		\\connect app owner
		CREATE EXTENSION fastb64;
		$4;
		\\connect app owner
		CREATE TABLE files (body bytea);
		COPY files FROM STDIN (FORMAT jsonl);
		{"body": "aGk="}
		\\.
		COPY files TO STDOUT (FORMAT csv, BASE64 jose);
		SET fastb64.accelerate = on;
		EXPLAIN (VERBOSE, COSTS off) SELECT encode(body, 'base64') FROM files;
		SELECT encode(body, 'base64'), fast_decode_text(fast_encode(body)) FROM files;
		SELECT module_name, version FROM pg_get_loaded_modules() WHERE module_name = 'fastb64';
	SQL
	printf '%s\n' aGk accelerated_encode 'aGk=|hi' "fastb64|$version" | diff - "$work/served"
}

suite_container() {
	# shellcheck disable=SC2016 # they are the server's
	local mounted='-c extension_control_path=\$system:/extensions/fastb64/share -c dynamic_library_path=\$libdir:/extensions/fastb64/lib'
	local plugin="LOAD '\$libdir/plugins/fastb64'; ALTER DATABASE app SET local_preload_libraries = 'fastb64'"
	can_be_root || die 'the container needs root or sudo'
	need_packages buildah
	at_exit remove_containers
	check 'a base image is made from the chroot' make_base_image
	check 'the Dockerfile builds' build_images
	check 'the server image has no compiler' has_no_compiler
	check 'pg_regress in the server image' passes_pg_regress
	check 'the server image, with local_preload_libraries' serves_an_owner server '' '' "$plugin"
	check 'the extension image holds nothing else' holds_only_extension
	check 'the extension image, with shared_preload_libraries' serves_an_owner base "$mounted -c shared_preload_libraries=fastb64" '' ''
	check 'the extension image, with session_preload_libraries' serves_an_owner base "$mounted" \
		"ALTER DATABASE app SET session_preload_libraries = 'fastb64'" ''
}
