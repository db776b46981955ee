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
      - uses: actions/checkout@v4
        with:
          path: proposed
          persist-credentials: false
      - uses: actions/checkout@v4
        with:
          ref: ${{ github.event.pull_request.base.sha }}
          path: base
          persist-credentials: false
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - run: make -C base boards
      - run: make -C proposed leaderboard
      - name: Sum up the changed ranks
        working-directory: proposed
        run: >-
          .venv/bin/python leaderboard/changes.py
          ../base/leaderboard/results/boards leaderboard/results/boards >> "$GITHUB_STEP_SUMMARY"
      - uses: actions/upload-artifact@v4
        with:
          name: site
          path: proposed/leaderboard/site
