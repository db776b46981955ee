# Publishes the leaderboard from main. Only the job that runs none of the project's code may write.
name: pages

on:
  push:
    branches: [main]
  workflow_dispatch:
    inputs:
      allow-less:
        description: Keep no earlier result, even if a track or a model's score is then lost
        type: boolean
        default: false
  workflow_call:
    secrets:
      FRED_API_KEY:
        required: false

permissions:
  contents: read

concurrency:
  group: pages

defaults:
  run:
    shell: bash # Naming it turns on pipefail, without which tee would hide a failure.

jobs:
  build:
    if: github.ref == 'refs/heads/main'
    runs-on: ubuntu-latest
    timeout-minutes: 180
    permissions:
      contents: read
      pages: read
    env:
      SDFBENCH_HOME: ${{ github.workspace }}/.sdfbench
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - id: pages
        uses: actions/configure-pages@v6
      - run: make install
      # Pull requests can read this cache, so it holds only files in the public domain.
      - name: Restore the last downloads, which stand in for a publisher that is down
        uses: actions/cache/restore@v5
        with:
          path: |
            .sdfbench/downloads/bea/*.xlsx
            .sdfbench/downloads/fred/G*.csv
            .sdfbench/downloads/fred/INDPRO.csv
          key: public-domain-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: public-domain-
      - name: Fetch and build the full datasets
        id: fetch
        continue-on-error: true
        timeout-minutes: 60 # Longer than all the servers' time limits together.
        env:
          FRED_API_KEY: ${{ secrets.FRED_API_KEY }}
        run: .venv/bin/sdfbench data fetch --refresh --time-limit 240 2>&1 | tee fetch.log
      - name: Build from the files at hand, if the fetch did not finish
        if: steps.fetch.outcome != 'success'
        continue-on-error: true
        run: .venv/bin/sdfbench data build --from .sdfbench/downloads 2>&1 | tee -a fetch.log
      - name: Keep the downloads that are in the public domain
        uses: actions/cache/save@v5
        with:
          path: |
            .sdfbench/downloads/bea/*.xlsx
            .sdfbench/downloads/fred/G*.csv
            .sdfbench/downloads/fred/INDPRO.csv
          key: public-domain-${{ github.run_id }}-${{ github.run_attempt }}
      - name: Show what was fetched
        run: |
          { echo '```text'; cat fetch.log; echo '```'; } >> "$GITHUB_STEP_SUMMARY"
      - run: make studies
      - name: Keep the published result of each track that could not be refreshed
        env:
          SITE: ${{ steps.pages.outputs.base_url }}
          ALLOW: ${{ inputs.allow-less && '--allow-less' || '' }}
        run: |
          .venv/bin/python leaderboard/guard.py ${ALLOW:+"$ALLOW"} \
            "$SITE/published.json" leaderboard/results published.json | tee guard.log
          cat guard.log >> "$GITHUB_STEP_SUMMARY"
          sed -n 's/^- /::warning::/p' guard.log
      - run: make site
      - run: mv published.json leaderboard/site/
      - uses: actions/upload-pages-artifact@v5
        with:
          path: leaderboard/site

  deploy:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.publish.outputs.page_url }}
    steps:
      - id: publish
        uses: actions/deploy-pages@v5
