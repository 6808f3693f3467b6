"""Names the XML and HTML that no reader takes, which would otherwise be read as a CSV of one column."""

import re
from collections.abc import Callable, Iterator
from itertools import islice

from django.utils.translation import gettext as _

from intercambio.sheets.errors import InputError

_TAG = re.compile(r"<(?:[\w.-]{1,40}:)?([^\W\d][\w.-]{0,60})[\s/>]")
# By an element, in the order in which one may hold another.
_FORMATS = {
    **dict.fromkeys(("html", "table"), "HTML"),
    "mets": "METS",
    **dict.fromkeys(("mods", "modscollection"), "MODS"),
    **dict.fromkeys(("lido", "lidowrap"), "LIDO"),
    **dict.fromkeys(("tei", "teicorpus"), "TEI"),
    **dict.fromkeys(("pbcorecollection", "pbcoredescriptiondocument"), "PBCore"),
    **dict.fromkeys(("dc", "dublin_core", "qualifieddc"), "Dublin Core"),
    "itemcontainer": "Omeka XML",
    "workbook": "Excel 2003 XML",
    "fmpxmlresult": "FileMaker XML",
    "dataroot": "Access XML",
    "rdf": "RDF",
    "rss": "RSS",
}


def refuse(lines: Callable[[], Iterator[str]]) -> None:
    start = "".join(line[:5000] for line in islice(lines(), 200)).lstrip()[:50_000]
    is_declared = start.lower().startswith(("<?xml", "<!doctype", "<!--", "<html", "<table"))
    # A heading may be in angle brackets, but nothing closes it.
    if not (is_declared or (_TAG.match(start) and re.search("</|/>|xmlns", start))):
        return
    tags = _TAG.findall(start)
    known = (_FORMATS.get(tag.lower()) for tag in tags)
    name = next(filter(None, known), f"XML (<{tags[0]}>)" if tags else "XML")
    detail = _(
        "Es un fichero %s, y ese formato no se lee. Se cargan hojas XLSX, XLS, ODS, CSV y JSON, y también "
        "EAD, EAC-CPF, MARC, MARCXML, SKOS, ISIS, BRS y AbiesWeb. Expórtelo en uno de ellos."
    )
    raise InputError("formato-desconocido", detail % name)
