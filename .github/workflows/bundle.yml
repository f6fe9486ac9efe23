name: Bundle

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
        # A Linux bundle runs on systems no older than the one that built it.
        os: [ubuntu-22.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"

      - name: Install the libraries that Qt needs
        if: runner.os == 'Linux'
        run: >
          sudo apt-get update && sudo apt-get install -y libegl1 libgl1 libxkbcommon-x11-0 libxcb-cursor0
          libxcb-icccm4 libxcb-keysyms1 libxcb-shape0 libxcb-xkb1 fonts-dejavu-core
      - name: Install NSIS
        if: runner.os == 'Windows'
        run: choco install nsis --yes --no-progress

      - name: Build the bundle and run its self-test
        run: python installer/launch.py bundle

      - name: Install, run the self-test, and uninstall
        if: runner.os == 'Windows'
        shell: pwsh
        run: |
          $app = "$env:LOCALAPPDATA\Programs\Dosefind"
          Start-Process (Get-Item dist\*-setup.exe).FullName /S -Wait
          & "$app\dosefind.exe" self-test
          if ($LASTEXITCODE) { exit 1 }
          Copy-Item tests\data\format-1.dosefind $app
          Start-Process "$app\uninstall.exe" /S -Wait
          if ((Test-Path "$app\dosefind.exe") -or !(Test-Path "$app\format-1.dosefind")) { exit 1 }

      - uses: actions/upload-artifact@v4
        with:
          name: Dosefind-${{ runner.os }}
          path: |
            dist/Dosefind-*
            dist/self-test.txt
