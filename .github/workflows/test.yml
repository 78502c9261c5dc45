name: Test

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
        python: ["3.11", "3.14"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
          cache: pip
          cache-dependency-path: constraints.txt

      - name: Set up and run the demo in sh
        if: runner.os != 'Windows'
        run: |
          python3 -m venv .venv
          .venv/bin/pip install -q -c constraints.txt -e ".[test]"
          .venv/bin/biogas-mrv demo "Dữ liệu %20 [1]"
          .venv/bin/biogas-mrv sql "Dữ liệu %20 [1]" "from sites" --output sites.xlsx

      - name: Set up in cmd
        if: runner.os == 'Windows'
        shell: cmd
        run: python -m venv .venv && .venv\Scripts\pip install -q -c constraints.txt -e ".[test]"
      - name: Run the demo in PowerShell
        if: runner.os == 'Windows'
        shell: pwsh
        run: |
          .venv\Scripts\biogas-mrv demo "Dữ liệu %20 [1]"
          if ($LASTEXITCODE) { exit $LASTEXITCODE }
          .venv\Scripts\biogas-mrv sql "Dữ liệu %20 [1]" "from sites" --output sites.xlsx

      # Tests that need a browser, LibreOffice, a server or the folder ../shared skip where it is absent.
      - name: Test
        shell: bash
        env:
          SCRIPTS: ${{ runner.os == 'Windows' && '.venv/Scripts' || '.venv/bin' }}
          PYTHONUTF8: "1" # for the tests' own files; the demo above runs without it
        run: '"$SCRIPTS/pytest" -n 3 --dist loadfile --no-loadscope-reorder'

  lint:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: python -m pip install -q -c constraints.txt -e ".[test,lint]"
      - run: ruff check . && ruff format --check . && mypy && mypy --platform win32 && lint-imports
