name: Tests

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: "17 4 * * 1" # The system tests use the newest Home Assistant.
  workflow_call:

permissions:
  contents: read

jobs:
  test:
    name: scripts/${{ matrix.script }}
    runs-on: ubuntu-latest
    # The system tests take Chromium and their kernel from Debian.
    container:
      image: python:3.14-trixie
      # The ESPHome node runs in a network namespace of its own.
      options: --cap-add SYS_ADMIN --cap-add NET_ADMIN
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        script: [test, test-system]
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0 # The tests read earlier releases from the history.
          persist-credentials: false
      - run: git config --global --add safe.directory '*'
      - run: scripts/${{ matrix.script }}
      - if: failure()
        uses: actions/upload-artifact@v7
        with:
          name: ${{ matrix.script }}
          path: build/system
          if-no-files-found: ignore
