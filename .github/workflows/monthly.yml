# Publishes the leaderboard each month. After 60 idle days GitHub disables the whole of a workflow
# that has a schedule, so the schedule stands apart from `pages`, which must still run on a push.
name: monthly

on:
  schedule:
    - cron: "43 5 6 * *"

permissions: {}

jobs:
  pages:
    uses: ./.github/workflows/pages.yml
    permissions:
      contents: read
      pages: write
      id-token: write
    secrets:
      FRED_API_KEY: ${{ secrets.FRED_API_KEY }}
