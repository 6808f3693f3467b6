import hashlib
import json
import re
from pathlib import Path
from zipfile import ZipFile

# Backups that users may hold. They are never made again: every release must restore them as they are.
RELEASED = Path(__file__).parent / "released"
DEMO = RELEASED / "format-1-demo.zip"
BEFORE_FILES = RELEASED / "format-1-first-schema.zip"


def members(path):
    with ZipFile(path) as book:
        return {name: book.read(name) for name in book.namelist()}


def manifest(path):
    return json.loads(members(path)["manifest.json"])


def rows(path):
    """Each table as a set of rows, and each row by its columns' names."""
    content = members(path)
    return {
        table: [
            dict(zip(names, line.split(b"\t"), strict=True)) for line in content[f"tablas/{table}.tsv"].splitlines()
        ]
        for table, names in manifest(path)["columns"].items()
    }


def lost(earlier, later, ignored=()):
    """The rows and files of one backup that another lacks, in the columns that the first has."""
    before, after = rows(earlier), rows(later)
    missing = []
    for row in (*before.get("archivo_documento", ()), *after.get("archivo_documento", ())):
        # An attributed title once quoted the work's document, and an upgrade has it quote the group.
        if row["tipo_soporte"] == b"no_disponible":
            row["titulo"] = re.sub(rb"Libreto de |, fotocopia|\. Libreto", b"", row["titulo"])
    for table in before.keys() - set(ignored):
        kept = {tuple(row[name] for name in before[table][0]) for row in after[table]} if before[table] else ()
        missing += [(table, row) for row in before[table] if tuple(row.values()) not in kept]
    files = members(later)
    return missing + [n for n, data in members(earlier).items() if n.startswith("ficheros/") and files.get(n) != data]


def pack(path, content, *, resummed=False):
    if resummed:
        sums = (f"{hashlib.sha256(data).hexdigest()}  {n}\n" for n, data in content.items() if n != "SHA256SUMS")
        content = {**content, "SHA256SUMS": "".join(sums)}
    with ZipFile(path, "w") as book:
        for name, data in content.items():
            book.writestr(name, data)
    return path


def altered(path, changes=None, **in_manifest):
    """A backup whose checksums are right, and whose content is not."""
    content = {**members(DEMO), **(changes or {})}
    content["manifest.json"] = json.dumps({**manifest(DEMO), **in_manifest}).encode()
    return pack(path, content, resummed=True)
