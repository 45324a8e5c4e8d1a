#!/usr/bin/env bash
# Builds segcheck for a 64-bit Raspberry Pi, with webcam support, and prints the path of the binary.
#
# It needs rustup and Debian or Ubuntu, and installs what it lacks. Arguments go to `cargo build`, but for a first
# one of --check, which has the binary pass part of an emulated run under qemu-user.
set -euo pipefail
cd "$(dirname "$0")/.."

target=aarch64-unknown-linux-gnu
sysroot=/usr/aarch64-linux-gnu
packages=(gcc-aarch64-linux-gnu libc6-dev-arm64-cross libclang-dev)
check=false
if [[ ${1:-} == --check ]]; then
    check=true
    packages+=(qemu-user)
    shift
fi

scripts/install-packages.sh "${packages[@]}" >&2
rustup target list --installed | grep -qx "$target" || rustup target add "$target" >&2

export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
# The webcam's bindings must come from the Pi's kernel headers, not this machine's.
export BINDGEN_EXTRA_CLANG_ARGS_aarch64_unknown_linux_gnu=--sysroot=$sysroot
cargo build --locked --release --target "$target" --package segcheck --features camera "$@" >&2
binary=$(realpath "${CARGO_TARGET_DIR:-target}/$target/release/segcheck")

if $check; then
    reports=$(mktemp -d)
    trap 'rm -r "$reports"' EXIT
    qemu-aarch64 -L "$sysroot" "$binary" run --rig emulator --only cursor --out "$reports" >&2
fi
echo "$binary"
