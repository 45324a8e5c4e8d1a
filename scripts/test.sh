#!/usr/bin/env bash
# Installs the Debian packages that the tests need, and runs every test.
#
# Tests of the vendors' firmware run if SEGCHECK_VENDOR_IMAGES names a folder of it, and tests of photographs
# if SEGCHECK_PHOTOS does. Arguments go to the test binaries, so `scripts/test.sh cursor` runs a few.
set -euo pipefail
cd "$(dirname "$0")/.."

grep -v -e '^#' -e '^$' scripts/debian-packages.txt | xargs scripts/install-packages.sh

skipped=()
[[ -n ${SEGCHECK_VENDOR_IMAGES:-} ]] || skipped+=(--skip vendor_)
[[ -n ${SEGCHECK_PHOTOS:-} ]] || skipped+=(--skip photos_)

cargo test --locked --workspace --all-features -- --include-ignored "${skipped[@]}" "$@"
