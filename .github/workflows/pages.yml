# Publishes the leaderboard from main. Only the job that runs none of the project's code may write.
name: pages

on:
  push:
    branches: [main]

permissions:
  contents: read

concurrency:
  group: pages

jobs:
  build:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - run: make install
      - name: Fetch the full datasets; without them the site has the embedded boards alone
        continue-on-error: true
        timeout-minutes: 15
        env:
          FRED_API_KEY: ${{ secrets.FRED_API_KEY }}
        run: .venv/bin/sdfbench data fetch
      - run: make leaderboard
      - uses: actions/upload-pages-artifact@v3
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
        uses: actions/deploy-pages@v4
