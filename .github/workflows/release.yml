name: Test and release

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95 --profile minimal --no-self-update
      - run: cargo +1.95 test --locked

  release:
    if: startsWith(github.ref, 'refs/tags/v')
    needs: test
    runs-on: ubuntu-latest
    # The oldest system, since the .deb needs the C library that it was built with, or a later one.
    container: rust:1.95-bookworm
    timeout-minutes: 90
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: rustup target add x86_64-pc-windows-gnu wasm32-unknown-unknown
      - run: apt-get update && apt-get install -y gcc-mingw-w64-x86-64 dpkg-dev gh zip
      - run: for package in deb windows web; do packaging/build "$package"; done
      - run: zip -r "cairn-${GITHUB_REF_NAME#v}-web.zip" web
        working-directory: target/dist
      - run: gh release create "$GITHUB_REF_NAME" --generate-notes target/dist/*.deb target/dist/*.zip
        env:
          GH_TOKEN: ${{ github.token }}
