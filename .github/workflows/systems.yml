name: Systems

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
      - name: Install it as a user does
        run: python -m pip install .
      - name: A day's work with the installed command
        run: python -m tests.trial
        timeout-minutes: 20
      - name: Install what the tests need
        id: tools
        if: ${{ !cancelled() }}
        run: python -m pip install --editable ".[test]"
      - name: Tests
        if: ${{ !cancelled() && steps.tools.outcome == 'success' }}
        run: python -m pytest --numprocesses=auto --maxprocesses=4 --dist=worksteal
        env:
          # The tests read their own files as UTF-8. The day's work has the system's encoding.
          PYTHONUTF8: "1"
