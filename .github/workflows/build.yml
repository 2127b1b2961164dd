name: Build

on:
  push:
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

env:
  RUSTUP_TOOLCHAIN: "1.95"

defaults:
  run:
    shell: bash

jobs:
  check:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v5
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --component clippy,rustfmt
      - run: bash .ci/run

  package:
    strategy:
      fail-fast: false
      matrix:
        include:
          # Linux builds in Debian 12, so that the runner's newer glibc does not become a requirement.
          - { name: linux-x86_64, os: ubuntu-24.04, container: "rust:1.95-bookworm" }
          - { name: linux-aarch64, os: ubuntu-24.04-arm, container: "rust:1.95-bookworm" }
          - { name: windows, os: windows-latest }
          - { name: macos, os: macos-latest, options: --universal }
    name: package (${{ matrix.name }})
    runs-on: ${{ matrix.os }}
    container: ${{ matrix.container }}
    steps:
      - uses: actions/checkout@v5
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --no-self-update
      - if: runner.os == 'Linux'
        run: apt-get update && apt-get install -y libasound2-dev libjack-jackd2-dev
      - if: runner.os == 'macOS'
        run: rustup target add x86_64-apple-darwin aarch64-apple-darwin
      - run: cargo xtask package ${{ matrix.options }}
      - if: runner.os == 'Linux'
        run: bash .ci/glibc-floor target/release/setpoint target/bundled/Setpoint.clap
      - run: cargo test --locked --workspace
        env:
          SETPOINT_CLAP: target/bundled/Setpoint.clap
      - uses: actions/upload-artifact@v7
        with:
          name: setpoint-${{ matrix.name }}
          path: |
            target/package/*.tar.gz
            target/package/*.zip
          if-no-files-found: error

  publish:
    if: github.event_name == 'push' && startsWith(github.ref, 'refs/tags/v')
    needs: [check, package]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v8
        with:
          merge-multiple: true
      - name: Check that the tag is the version in Cargo.toml
        run: |
          if ! compgen -G "setpoint-${GITHUB_REF_NAME#v}-linux-*"; then
            echo "::error::The tag $GITHUB_REF_NAME is not the version in Cargo.toml."
            exit 1
          fi
      - run: sha256sum setpoint-* > SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" setpoint-* SHA256SUMS --verify-tag --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
