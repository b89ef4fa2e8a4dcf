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
        command: [.ci/run, scripts/test-versions 15 17 18]
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 45

    # The linters are Debian 12's.  The chroots of other versions need mounts.
    container:
      image: debian:bookworm
      options: --privileged --init
    steps:
      - uses: actions/checkout@v4
      - run: ${{ matrix.command }}
