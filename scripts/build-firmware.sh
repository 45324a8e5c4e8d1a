#!/bin/sh
# Builds the reference firmware. Debian 12's gcc-avr and avr-libc give the committed images exactly.
#
#   build-firmware.sh                         every image in fixtures/firmware/images
#   build-firmware.sh BOARD SOURCE OUT_DIR    OUT_DIR/BOARD.elf and .hex, from a copy of the source
#
# MCU overrides the board's chip, and CFLAGS adds compiler options.
set -eu

fail() {
    echo "build-firmware.sh: $1" >&2
    exit 2
}

build() {
    board=$1 source=$2 out=$3
    case $board in
    s7s | s7s-shield | opensegment) chip=atmega328p protocol=s7s parts='display store uart spi twi' ;;
    s7s-2010) chip=atmega328p protocol=s7s-2010 parts='display store uart spi' ;;
    twidisplay) chip=attiny4313 protocol=twidisplay parts='display store usi' ;;
    i2c-7seg) chip=attiny2313 protocol=i2c-7seg parts='charlieplex usi' ;;
    *) fail "no firmware for the board '$board'" ;;
    esac

    # One translation unit, so that interrupt handlers can inline what they call.
    # shellcheck disable=SC2086 # $parts and $CFLAGS are lists
    {
        printf '#include "common/%s.c"\n' inbox $parts main
        printf '#include "protocols/%s.c"\n' "$protocol"
    } | (cd "$source" && avr-gcc -mmcu="${MCU:-$chip}" -DF_CPU=8000000UL \
        -DBOARD_HEADER="\"boards/$board.h\"" -I. -Icommon -std=gnu11 -Os -fwhole-program \
        -fshort-enums -Wall -Wextra -Werror ${CFLAGS:-} -x c - -o "$out/$board.elf")
    avr-objcopy -O ihex -j .text -j .data "$out/$board.elf" "$out/$board.hex"
}

command -v avr-gcc >/dev/null || fail "avr-gcc is not installed (Debian: gcc-avr and avr-libc)"

case $# in
0)
    firmware=$(cd "$(dirname "$0")/../fixtures/firmware" && pwd)
    scratch=$(mktemp -d)
    trap 'rm -rf "$scratch"' EXIT
    for name in s7s s7s-shield opensegment s7s-2010 twidisplay i2c-7seg; do
        build "$name" "$firmware" "$scratch"
        cp "$scratch/$name.hex" "$firmware/images/"
    done
    ;;
3) build "$1" "$2" "$(cd "$3" && pwd)" ;;
*) fail "give no arguments, or BOARD SOURCE OUT_DIR" ;;
esac
