"""A host program for `segcheck emulate`: serial_host.py PORT BAUD HEX [BAUD HEX]..."""

import sys

import serial


def main(path: str, *steps: str) -> None:
    with serial.Serial(path, int(steps[0])) as port:
        for baud, data in zip(steps[::2], steps[1::2], strict=True):
            port.baudrate = int(baud)
            port.write(bytes.fromhex(data))
            port.flush()


if __name__ == "__main__":
    main(*sys.argv[1:])
