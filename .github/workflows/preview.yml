# Builds the site for a pull request. Contributed code runs here, so the token can only read.
name: preview

on:
  pull_request:

permissions:
  contents: read

jobs:
  site:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
        with:
          path: proposed
          persist-credentials: false
      - uses: actions/checkout@v6
        with:
          ref: ${{ github.event.pull_request.base.sha }}
          path: base
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - run: make -C base boards
      - run: make -C proposed boards
      - name: Check and sum up each new or changed entry
        id: entries
        continue-on-error: true
        working-directory: proposed
        run: >-
          .venv/bin/python leaderboard/entry_checks.py
          ../base/leaderboard/results/benchmark/results.json
          leaderboard/results/benchmark/results.json >> "$GITHUB_STEP_SUMMARY"
      - name: Sum up the changed standings, with the report card of each new model
        working-directory: proposed
        run: >-
          .venv/bin/python leaderboard/changes.py
          ../base/leaderboard/results/benchmark/results.json
          leaderboard/results/benchmark/results.json >> "$GITHUB_STEP_SUMMARY"
      - run: make -C proposed leaderboard
      - uses: actions/upload-artifact@v7
        with:
          name: site
          path: proposed/leaderboard/site
      - if: steps.entries.outcome != 'success'
        run: echo "::error::A model must be mended. The summary says how." && exit 1
