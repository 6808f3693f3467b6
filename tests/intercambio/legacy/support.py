"""Invented catalogues in each old format."""

import shutil
import struct
from io import StringIO

import pytest
from django.core.management import call_command

from intercambio.legacy.opening import open_one
from intercambio.standards.marc.records import Damage, Record

LAYOUTS = {"packed": ("<ih6xHHH", "<HHH"), "aligned": ("<ih8xHHH", "<HHH"), "FFI packed": ("<ii6xIHH", "<HII")}
LAYOUTS["FFI aligned"] = ("<ii8xIHH", "<H2xII")


def program(name):
    return shutil.which(name) or pytest.skip(f"Needs {name} on the PATH.")


def read(path, encoding=""):
    catalogue = open_one([path], path.parent, encoding)
    found = list(catalogue.read())
    return catalogue, *([each for each in found if isinstance(each, kind)] for kind in (Record, Damage))


def convert(*arguments):
    """The exit status, the report, and what was printed."""
    output, report, status = StringIO(), StringIO(), 0
    try:
        call_command("convert_records", *map(str, arguments), stdout=output, stderr=report)
    except SystemExit as stop:
        status = stop.code
    return status, report.getvalue(), output.getvalue()


def write_isis(path, records, layout="packed", encoding="cp850"):
    """Each record is a list of tags and texts."""
    leader, entry = map(struct.Struct, LAYOUTS[layout])
    master, pointers = bytearray(struct.pack("<ii56x", 0, len(records) + 1)), []
    for number, fields in enumerate(records, start=1):
        directory, data = b"", b""
        for tag, text in fields:
            directory += entry.pack(tag, len(data), len(text.encode(encoding)))
            data += text.encode(encoding)
        base = leader.size + len(directory)
        pointers.append((len(master) // 512 + 1) * 2048 + len(master) % 512)
        master += leader.pack(number, base + len(data), base, len(fields), 0) + directory + data
    pointers += [0] * (-len(pointers) % 127)
    path.write_bytes(master)
    blocks = (struct.pack("<128i", 1, *pointers[at : at + 127]) for at in range(0, len(pointers), 127))
    path.with_suffix(".XRF" if path.suffix.isupper() else ".xrf").write_bytes(b"".join(blocks))
    return path


def marc(*fields, encoding="utf-8", status="n"):
    """Each field is its tag and its text, with $ before each subfield."""
    directory, data = "", b""
    for field in fields:
        content = (field if isinstance(field, bytes) else field.encode(encoding))[4:].replace(b"$", b"\x1f") + b"\x1e"
        directory += f"{field[:3].decode() if isinstance(field, bytes) else field[:3]}{len(content):04d}{len(data):05d}"
        data += content
    base = 25 + len(directory)
    return f"{base + len(data) + 1:05d}{status}am  22{base:05d}   4500{directory}\x1e".encode() + data + b"\x1d"


def brs(*records):
    return "".join(f"*** BRS DOCUMENT BOUNDARY ***\n{record}\n" for record in records)
