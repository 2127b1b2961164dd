name: Build

on:
  push:
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

env:
  RUSTUP_TOOLCHAIN: "1.95"

jobs:
  check:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --component clippy,rustfmt
      - run: bash .ci/run

  package:
    strategy:
      fail-fast: false
      matrix:
        include:
          # The older image, because the archive needs a glibc at least as new as its builder's.
          - { os: ubuntu-22.04, name: linux }
          - { os: windows-latest, name: windows }
          - { os: macos-latest, name: macos, options: --universal }
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install ${{ env.RUSTUP_TOOLCHAIN }} --profile minimal
      - if: runner.os == 'Linux'
        run: sudo apt-get update && sudo apt-get install -y libasound2-dev libjack-jackd2-dev
      - if: runner.os == 'macOS'
        run: rustup target add x86_64-apple-darwin aarch64-apple-darwin
      - run: cargo xtask package ${{ matrix.options }}
      - run: cargo test --locked --workspace
        env:
          SETPOINT_CLAP: target/bundled/Setpoint.clap
      - uses: actions/upload-artifact@v4
        with:
          name: setpoint-${{ matrix.name }}
          path: |
            target/package/*.tar.gz
            target/package/*.zip
          if-no-files-found: error
