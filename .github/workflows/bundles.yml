# Builds and self-tests the bundle on each system. This workflow has not been run.
name: Bundles

on:
  workflow_dispatch:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  bundle:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-22.04, windows-latest, macos-latest] # a Linux bundle needs a glibc as new as its builder's
    runs-on: ${{ matrix.system }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python installer/start.py --bundle --yes
      - uses: actions/upload-artifact@v4
        with:
          name: ebbtide-${{ matrix.system }}
          path: dist/Ebbtide-*
          if-no-files-found: error
