---
name: CI

"on": [push, pull_request]

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm]
        command: [.ci/run, .ci/run musl]
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 45

    # The linters are Debian 12's.  The chroots of other versions need mounts.
    container:
      image: debian:bookworm
      options: --privileged --init
    steps:
      # The upgrade test builds the first release from git history.
      - run: apt-get update && apt-get install -y git
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - run: git config --global --add safe.directory "$PWD"
      - run: ${{ matrix.command }}

  # The manual's commands for Homebrew, and pg_regress.
  macos:
    runs-on: macos-15
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v4
      - run: brew install postgresql@18
      - run: echo "$(brew --prefix postgresql@18)/bin" >>"$GITHUB_PATH"
      - run: |
          export CPATH="$(brew --prefix)/include"
          export LIBRARY_PATH="$(brew --prefix)/lib"
          make -j 3 install
      - run: |
          export PGDATA="$RUNNER_TEMP/data" LC_ALL=C
          initdb -A trust -E UTF8 --no-locale
          pg_ctl start -l "$RUNNER_TEMP/log"
          make installcheck || { cat regression.diffs; exit 1; }
