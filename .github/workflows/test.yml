name: Test

on:
  pull_request:
  workflow_call:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: ./.github/actions/set-up
      - run: scripts/test
      # The very files that were tested are the ones deployed.
      - uses: actions/upload-pages-artifact@v5
        with:
          path: dist
