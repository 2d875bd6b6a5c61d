name: Wheels and binaries

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-22.04, ubuntu-22.04-arm, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: rustup toolchain install 1.95.0 --profile minimal && rustup default 1.95.0
      - name: Build the wheel
        uses: PyO3/maturin-action@v1
        with:
          args: --release --locked --out dist
          manylinux: auto
          rust-toolchain: 1.95.0
      - name: Build the binary
        run: cargo install --locked --path crates/mci-cli --root installed --target-dir "$RUNNER_TEMP/target"
      - name: Try both
        run: |
          installed/bin/mci count fixtures/networks/wnt.crn | grep '^9 steady states'
          pip install dist/*.whl
          python -c 'import mci; assert mci.count("fixtures/networks/wnt.crn").count == 9'
      - uses: actions/upload-artifact@v4
        with:
          name: mci-${{ matrix.os }}
          path: |
            dist/*.whl
            installed/bin/*
            LICENSE-*
