#!/usr/bin/env bash
# Lints, and checks the format and the types of, every Python file. It installs its tools under target/.
set -euo pipefail
cd "$(dirname "$0")/.."

tools=${CARGO_TARGET_DIR:-target}/python
scripts/install-packages.sh python3-venv
[[ -x $tools/bin/pip ]] || /usr/bin/python3 -m venv "$tools"
"$tools/bin/pip" install --quiet --requirement scripts/python-tools.txt

mapfile -t files < <(git ls-files '*.py')
"$tools/bin/ruff" check --no-cache "${files[@]}"
"$tools/bin/ruff" format --no-cache --check "${files[@]}"
"$tools/bin/mypy" --strict --cache-dir "$tools/mypy-cache" "${files[@]}"
