#!/usr/bin/env bash
# Lints, and checks the format and the JSDoc types of, every JavaScript file. It installs its tools under target/.
set -euo pipefail
cd "$(dirname "$0")/.."

tools=${CARGO_TARGET_DIR:-target}/javascript
command -v npm >/dev/null || scripts/install-packages.sh npm
npm install --silent --no-audit --no-fund --prefix "$tools" @biomejs/biome@2.6.11 typescript@5.9.3

mapfile -t files < <(git ls-files '*.js')
"$tools/node_modules/.bin/biome" ci --error-on-warnings --indent-style=space --line-width=110 "${files[@]}"
"$tools/node_modules/.bin/tsc" --allowJs --checkJs --strict --noEmit --skipLibCheck \
    --target es2022 --module es2022 --moduleDetection force "${files[@]}"
