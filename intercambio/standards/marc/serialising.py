"""Writes records as MARC in UTF-8: ISO 2709, MARCXML, or MARC-in-JSON with one record on each line."""

import json
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from itertools import accumulate, chain
from operator import itemgetter
from xml.sax.saxutils import escape, quoteattr

from django.utils.translation import gettext as _

from intercambio.standards.marc.records import MARK, UNIMARC, Field, Record, subfields, with_carets

NAMESPACE = "http://www.loc.gov/MARC21/slim"

_MAX_FIELD, _MAX_RECORD = 9999, 99_999
_CONTROL = re.compile("[\0-\x08\x0b\x0c\x0e-\x1e\ufffe\uffff]")
_ODD_CODE = re.compile(f"{MARK}(?![!-?A-{{}}~])")
_LEADER = re.compile(r".{5}[\dA-Za-z ][\dA-Za-z][\dA-Za-z ]{2}.{8}[\dA-Za-z ]{3}.{4}", re.ASCII)
_DATA_TAGS = {f"{number:03d}" for number in range(10, 1000)}
_DEFAULT_LEADER = "00000nam a2200000 u 4500"

# By tag and cause, how many fields were left out.
Omitted = Counter[tuple[str, str]]


@lru_cache(maxsize=4096)
def _is_marc_tag(tag: str) -> bool:
    return tag != "000" and bool(re.fullmatch(r"[0-9A-Z]{3}|[0-9a-z]{3}", tag))


@lru_cache(maxsize=4096)
def _indicators(given: str) -> str:
    return re.sub(r"[^0-9a-z]", " ", given.lower()).ljust(2)[:2]


def _shaped(record: Record, omitted: Omitted | None) -> list[Field]:
    """A control field has no indicators. Any other has two, and starts with a subfield."""
    fields = []
    whole = " ".join([field[2] for field in record.fields])
    is_odd = _CONTROL.search(whole) or _ODD_CODE.search(whole)
    for tag, indicators, text in record.fields:
        if not indicators and tag in _DATA_TAGS and text[:1] == MARK and not is_odd:
            # Nearly every field of ISIS, spared the tests below.
            fields.append((tag, "  ", text))
            continue
        if omitted is not None and not _is_marc_tag(tag):
            omitted[tag, _("MARC no admite esa etiqueta")] += 1
            continue
        if is_odd:
            text = _ODD_CODE.sub(f"{MARK}a", _CONTROL.sub(" ", text).rstrip(MARK))
        if tag[:2] == "00" and len(tag) == 3:
            fields.append((tag, "", with_carets(indicators + text)))
        elif text:
            fields.append((tag, _indicators(indicators), text if text[0] == MARK else f"{MARK}a{text}"))
    if record.leader and record.family == UNIMARC:
        # Its own way of saying UTF-8.
        fields = [(tag, ind, _says_unicode(text) if tag == "100" else text) for tag, ind, text in fields]
    return fields or [("001", "", str(record.number))]


def _says_unicode(text: str) -> str:
    return f"{text[:28]}50  {text[32:]}" if re.match(f"{MARK}a[^{MARK}]{{30}}", text) else text


def _leader(record: Record, length: int = 0, base: int = 0) -> str:
    given = record.leader if _LEADER.fullmatch(record.leader) else _DEFAULT_LEADER
    return f"{length:05d}{given[5:9]}a22{base:05d}{given[17:20]}4500"


def as_marc(records: Iterable[Record], omitted: Omitted) -> Iterator[bytes]:
    for record in records:
        fields = _shaped(record, omitted)
        data = "".join([f"{indicators}{text}\x1e" for _tag, indicators, text in fields]).encode()
        if len(data) > _MAX_FIELD or len(fields) > _MAX_FIELD // 12:
            fields = _fitting(fields, omitted) or [("001", "", str(record.number))]
            data = "".join([f"{indicators}{text}\x1e" for _tag, indicators, text in fields]).encode()
        sizes = [len(content) + 1 for content in data.split(b"\x1e")]
        entries = zip(map(itemgetter(0), fields), sizes, accumulate(sizes, initial=0), strict=False)
        directory = "%s%04d%05d" * len(fields) % tuple(chain.from_iterable(entries))
        base = 25 + len(directory)
        yield b"%s\x1e%s\x1d" % ((_leader(record, base + len(data) + 1, base) + directory).encode(), data)


def fits_in_marc(fields: list[Field]) -> bool:
    return len(_fitting(fields, Omitted())) == len(fields)


def _fitting(fields: list[Field], omitted: Omitted) -> list[Field]:
    kept, room = [], _MAX_RECORD - 26
    for field in fields:
        size = len(f"{field[1]}{field[2]}\x1e".encode())
        if size > _MAX_FIELD or size + 12 > room:
            omitted[field[0], _("no cabe en ISO 2709, y sí en MARCXML")] += 1
        else:
            kept.append(field)
            room -= size + 12
    return kept


def as_marcxml(records: Iterable[Record], omitted: Omitted) -> Iterator[bytes]:
    yield f'<?xml version="1.0" encoding="UTF-8"?>\n<collection xmlns="{NAMESPACE}">\n'.encode()
    for record in records:
        # The schema wants control fields first.
        fields = map(_xml_field, sorted(_shaped(record, omitted), key=lambda field: bool(field[1])))
        yield f"<record><leader>{_leader(record)}</leader>{''.join(fields)}</record>\n".encode()
    yield b"</collection>\n"


def _xml_field(field: Field) -> str:
    tag, indicators, text = field
    if not indicators:
        return f'<controlfield tag="{tag}">{escape(text)}</controlfield>'
    parts = "".join(f"<subfield code={_quoted(code)}>{escape(value)}</subfield>" for code, value in subfields(text))
    return f'<datafield tag="{tag}" ind1="{indicators[0]}" ind2="{indicators[1]}">{parts}</datafield>'


_quoted = lru_cache(maxsize=256)(quoteattr)


def as_jsonl(records: Iterable[Record], omitted: Omitted) -> Iterator[bytes]:
    """It holds any tag."""
    for record in records:
        fields = [
            {tag: {"ind1": ind[0], "ind2": ind[1], "subfields": [{part[0]: part[1:]} for part in text[1:].split(MARK)]}}
            if ind
            else {tag: text}
            for tag, ind, text in _shaped(record, None)
        ]
        line = json.dumps({"leader": _leader(record), "fields": fields}, ensure_ascii=False)
        # Some programs would break a line at these too.
        yield line.replace("\u2028", "\\u2028").replace("\u2029", "\\u2029").replace("\x85", "\\u0085").encode() + b"\n"


WRITERS: dict[str, Callable[[Iterable[Record], Omitted], Iterator[bytes]]] = {
    "marc": as_marc,
    "marcxml": as_marcxml,
    "jsonl": as_jsonl,
}
EXTENSIONS = {"marc": "mrc", "marcxml": "xml", "jsonl": "jsonl"}
