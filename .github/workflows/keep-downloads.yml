# GitHub drops a cache that goes unused for a week. This uses the one that `pages` falls back on.
name: keep-downloads

on:
  schedule:
    - cron: "17 4 * * 1,4"

permissions: {}

jobs:
  restore:
    runs-on: ubuntu-latest
    timeout-minutes: 10
    steps:
      - uses: actions/cache/restore@v5
        with:
          path: |
            .sdfbench/downloads/bea/*.xlsx
            .sdfbench/downloads/fred/G*.csv
            .sdfbench/downloads/fred/INDPRO.csv
          key: public-domain-${{ github.run_id }}
          restore-keys: public-domain-
