# Copy this to .github/workflows/conformance.yml. It takes your engine from twinrun.toml, and expects
# requirements.txt to install twinrun along with whatever the engine needs.
name: conformance

on:
  pull_request:
  push:
    branches: [main]
  schedule:
    - cron: "17 3 * * *"

permissions:
  contents: read

jobs:
  gate:
    if: github.event_name != 'schedule'
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0 # the speed gate builds the base revision
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - run: pip install -r requirements.txt
      # Brings back earlier findings, which run first, and the history for trend charts.
      - uses: actions/cache/restore@v5
        with:
          path: |
            results/check/findings
            site/report.json
          key: twinrun-${{ github.run_id }}
          restore-keys: twinrun-
      - run: twinrun check --out results/check
      - if: ${{ !cancelled() && github.event_name == 'pull_request' }}
        env:
          BASE: ${{ github.event.pull_request.base.sha }}
        run: twinrun bench --against "$BASE" --out results/bench
      - name: Merge the results
        if: ${{ !cancelled() }}
        run: |
          previous=()
          if [ -f site/report.json ]; then previous=(--previous site/report.json); fi
          twinrun report results/*/report.json "${previous[@]}" --out site || [ $? -eq 1 ]
          cat site/summary.md >> "$GITHUB_STEP_SUMMARY"
      - if: ${{ !cancelled() }}
        uses: actions/cache/save@v5
        with:
          path: |
            results/check/findings
            site/report.json
          key: twinrun-${{ github.run_id }}
      - if: ${{ !cancelled() }}
        uses: actions/upload-pages-artifact@v5
        with:
          path: site

  publish:
    needs: gate
    if: ${{ !cancelled() && github.event_name == 'push' }}
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment: github-pages
    steps:
      - uses: actions/deploy-pages@v5

  nightly:
    if: github.event_name == 'schedule'
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2, 3, 4]
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - run: pip install -r requirements.txt
      # One seed for all the shards, and a new one each night.
      - run: twinrun fuzz --time 3000 --seed ${{ github.run_id }} --shard ${{ matrix.shard }}/4
      - if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v7
        with:
          name: shard-${{ matrix.shard }}
          path: twinrun-report

  nightly-report:
    needs: nightly
    if: ${{ !cancelled() && github.event_name == 'schedule' }}
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - run: pip install -r requirements.txt
      - uses: actions/download-artifact@v7
        with:
          pattern: shard-*
          path: shards
      - run: twinrun report shards/*/report.json --out site
      - if: ${{ !cancelled() }}
        run: cat site/summary.md >> "$GITHUB_STEP_SUMMARY"
