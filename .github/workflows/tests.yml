name: tests

on:
  pull_request:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 40
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.13"]
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - name: Install a small TeX, to compile the LaTeX tables
        run: |
          sudo apt-get update -qq
          sudo apt-get install -y -qq --no-install-recommends texlive-latex-base texlive-latex-recommended
      - run: make lint
      - run: make test
      - run: make simulations

  lowest-versions:
    runs-on: ubuntu-latest
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - name: Install the lowest versions that pyproject.toml allows, and test tools to suit them
        run: |
          python -m pip install --quiet uv
          uv pip compile pyproject.toml --extra cluster --resolution lowest-direct -o lowest.txt
          uv venv
          uv pip install --constraint lowest.txt --editable '.[test]'
      - run: .venv/bin/python -m pytest --numprocesses auto

  other-systems:
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        system: [windows-latest, macos-latest, macos-15-intel]
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - run: python -m pip install --quiet --constraint constraints.txt --editable ".[test]"
      - run: python -m sdfbench run --out results
      - run: python -m pytest --numprocesses auto
        env:
          PYTHONUTF8: "1" # For the tests' own files. The step above runs with the system's encoding.
