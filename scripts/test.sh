#!/usr/bin/env bash
# Installs the Debian packages that the tests need, and runs every test.
#
# Tests of the vendors' firmware run if SEGCHECK_VENDOR_IMAGES names a folder of it, and tests of photographs
# if SEGCHECK_PHOTOS does. Arguments go to the test binaries, so `scripts/test.sh cursor` runs a few.
set -euo pipefail
cd "$(dirname "$0")/.."

missing=()
while read -r package; do
    dpkg-query --show --showformat='${Status}' "$package" 2>/dev/null | grep -q 'ok installed' ||
        missing+=("$package")
done < <(grep -v -e '^#' -e '^$' scripts/debian-packages.txt)

if ((${#missing[@]})); then
    as_root=()
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}"
fi

skipped=()
[[ -n ${SEGCHECK_VENDOR_IMAGES:-} ]] || skipped+=(--skip vendor_)
[[ -n ${SEGCHECK_PHOTOS:-} ]] || skipped+=(--skip photos_)

cargo test --locked --workspace --all-features -- --include-ignored "${skipped[@]}" "$@"
