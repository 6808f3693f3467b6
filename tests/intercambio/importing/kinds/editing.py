"""Exports a sheet, and edits its cells."""

import csv
from io import StringIO
from pathlib import Path

from django.core.management import call_command


def exported(kind, *, private=True):
    path = Path("exportada.csv")
    options = ["--kind", kind, "--format", "csv", "--output", path, *["--private"] * private]
    call_command("export_data", *options, stderr=StringIO())
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    path.unlink()
    return rows


def as_text(rows):
    writer = csv.DictWriter(output := StringIO(), list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return output.getvalue()


def edited(kind, position=0, **cells):
    rows = exported(kind)
    rows[position].update(cells)
    return as_text(rows)
