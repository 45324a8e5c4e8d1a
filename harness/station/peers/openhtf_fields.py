"""Compares an OpenHTF export, field by field and type by type, with records that OpenHTF itself writes.

Run it where the package `openhtf` is installed:

    segcheck records --db FILE export --format openhtf | python3 openhtf_fields.py
"""

# OpenHTF has no types, and is no dependency of this project.
# mypy: disable-error-code="import-not-found, import-untyped"

import io
import json
import sys
from collections.abc import Iterator
from typing import Any

import openhtf as htf
from openhtf.output.callbacks import json_factory
from openhtf.util import units

# Tables whose keys are the test's own names.
NAMED = ("measurements", "attachments")
# A test adds what it likes to these.
FREE = ("metadata", "config")
# OpenHTF writes these only where a measurement has them.
OPTIONAL = ("validators", "units")


def openhtf_record(value: float) -> Any:
    clock = htf.Measurement("clock").in_range(-2.5, 2.5).with_units(units.PERCENT)

    def phase(test: Any) -> None:
        test.measurements.clock = value
        test.attach("frame.jpg", b"jpeg", mimetype="image/jpeg")
        test.test_record.add_outcome_details("clock", "clock fast")

    out = io.BytesIO()
    test = htf.Test(htf.measures(clock)(phase))
    test.add_output_callbacks(json_factory.OutputToJSON(out))
    test.execute(lambda: "SN1")
    return json.loads(out.getvalue())


def fields(value: Any, path: str = "") -> Iterator[tuple[str, object]]:
    """Gives each path with its type, or with the keys of the table there."""
    name = path.rsplit(".", 1)[-1]
    if isinstance(value, dict) and name not in NAMED + FREE:
        yield path, tuple(sorted(key for key in value if key not in OPTIONAL))
    else:
        yield path, type(value).__name__
    if isinstance(value, list):
        for item in value:
            yield from fields(item, f"{path}[]")
    elif isinstance(value, dict) and name not in FREE:
        for key, item in value.items():
            yield from fields(item, f"{path}.{'*' if name in NAMED else key}")


def main() -> int:
    theirs = {field for value in (0.0, 4.0) for field in fields(openhtf_record(value))}
    ours = {field for record in json.load(sys.stdin) for field in fields(record)}
    for path, kind in sorted(ours - theirs, key=str):
        print(f"differs: {path} is {kind}")
    for path in sorted({path for path, _ in theirs} - {path for path, _ in ours}):
        print(f"not in this export: {path}")
    print(f"{len(ours & theirs)} fields agree, {len(ours - theirs)} differ")
    return 1 if ours - theirs or not ours else 0


if __name__ == "__main__":
    sys.exit(main())
