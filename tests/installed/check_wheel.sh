#!/usr/bin/env bash
# Builds the wheel, installs it in a clean environment, and uses it from outside the checkout.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
clean=$(mktemp -d)
trap 'rm -rf "$clean"' EXIT
cd "$clean"

python3 -m venv environment
pip=(environment/bin/python -m pip --quiet --disable-pip-version-check)
"${pip[@]}" wheel --no-deps --wheel-dir wheel "$root"
"${pip[@]}" install --no-compile --constraint "$root/installer/constraints.txt" wheel/*.whl

export DOSEFIND_HOME="$clean/home" QT_QPA_PLATFORM=offscreen
unset PYTHONPATH
environment/bin/dosefind self-test > record.txt || { cat record.txt; exit 1; }
sed -n 2p record.txt
environment/bin/dosefind-gui --help > /dev/null
environment/bin/python -I "$root/tests/installed/open_the_window.py"
