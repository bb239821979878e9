name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  linux:
    name: All checks, on Linux
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
      # The jobs below try the zip on Windows itself, so Wine is not needed here.
      - run: .ci/run --without-wine

  tests:
    name: Tests on ${{ matrix.os }}
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: python -m pip install -e ".[test]"
      # With CI set, a test fails without LibreOffice. Here it may skip, as the Linux job runs it.
      - run: env -u CI python -m pytest -n auto -rs
        shell: bash

  zip:
    name: Build the Windows zip
    runs-on: ubuntu-24.04
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
      - run: python installer/build.py dist/xlbatch-windows.zip
      - uses: actions/upload-artifact@v4
        with:
          name: xlbatch-windows
          path: dist/xlbatch-windows.zip
          compression-level: 0
          if-no-files-found: error

  install:
    name: Install the zip on Windows
    needs: zip
    runs-on: windows-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - uses: actions/download-artifact@v4
        with:
          name: xlbatch-windows
          path: dist
      - run: python -m pip install -e ".[test]"
      - run: python -m pytest tests/installer
        env:
          XLBATCH_ZIP: dist/xlbatch-windows.zip
