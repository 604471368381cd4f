# Not yet run: this workflow has never been executed, on any of the three systems.
name: Bundles

on: [push, workflow_dispatch]

permissions:
  contents: read

jobs:
  package:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-22.04, macos-latest, windows-latest]
    runs-on: ${{ matrix.system }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable
      - if: runner.os == 'macOS'
        run: rustup target add x86_64-apple-darwin aarch64-apple-darwin
      - if: runner.os == 'Linux'
        run: sudo apt-get update && sudo apt-get install -y libasound2-dev libjack-jackd2-dev
      - run: cargo xtask package
      - run: cargo test
      - uses: actions/upload-artifact@v4
        with:
          name: auricle-${{ matrix.system }}
          path: |
            target/package/*.tar.gz
            target/package/*.zip
          if-no-files-found: error
