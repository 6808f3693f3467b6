"""Reads the works of an AbiesWeb export, with their authors and copies. Readers and loans are left out."""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

from django.utils.translation import gettext as _

from intercambio.standards.marc.records import MARK, Catalogue, Damage, Field, Record
from intercambio.standards.marc.xml_records import codec_for, elements, text_in

FORMAT = "AbiesWeb"

_START = re.compile(rb"\A[^<\w]*<.*?(?<=<)(Fichero[\s>].*?<(Documentos|Ejemplares)|Catalogo_Auxiliar_)", re.DOTALL)
_LIST = "Catalogo_Auxiliar_"


def is_one(start: bytes) -> bool:
    return bool(_START.match(start.replace(b"\0", b"")))


def open_catalogue(path: Path, encoding: str) -> Catalogue:
    codec = codec_for(path, encoding)
    lists = _Lists(path, codec)

    def read() -> Iterator[Record | Damage]:
        works = (each for each in _items(path, codec) if isinstance(each, Damage) or _is_work(each))
        for number, work in enumerate(works, start=1):
            yield work if isinstance(work, Damage) else Record(number, lists.fields_of(work))

    return Catalogue(FORMAT, codec.upper().removesuffix("-SIG"), read, warnings=lists.dangling())


def _items(path: Path, codec: str) -> Iterator[Element | Damage]:
    return elements(path, codec, lambda open_elements: len(open_elements) == 3)


def _is_work(element: Element) -> bool:
    return "id_documento" in element.attrib and not element.tag.startswith(_LIST)


class _Lists:
    """What works refer to by number, which may come after them."""

    def __init__(self, path: Path, codec: str) -> None:
        self._works: set[str] = set()
        self._names: dict[tuple[str, str], str] = {}
        self._bodies: set[str] = set()
        self._links: dict[str, list[tuple[str, str]]] = defaultdict(list)
        self._copies: dict[str, list[dict[str, str]]] = defaultdict(list)
        for each in _items(path, codec):
            if isinstance(each, Element):
                self._note(each)

    def _note(self, element: Element) -> None:
        sort, own = element.tag.removeprefix(_LIST), element.get("id_documento", "")
        if _is_work(element):
            self._works.add(own)
        elif sort == "Ejemplar":
            self._copies[element.get("IdRegistro", "")].append(element.attrib)
        elif sort == "TipoEjemplar":
            names = (each.get(sort, "") for each in element)
            self._names[sort, element.get("IdTipoEjemplar", "")] = next(filter(None, names), "")
        elif (work := element.findtext("IdDocumentoPrincipal")) and sort.startswith("Fondo"):
            self._links[work].append((sort.removeprefix("Fondo"), element.findtext("IdDocumentoRelacionado", "")))
        elif own and len(element):
            name = self._names[sort, own] = (element.findtext("Nombre") or text_in(element[0])).strip()
            if sort == "Autor" and element.findtext("TipoAutor", "persona").strip().lower() not in ("persona", ""):
                self._bodies.add(name)

    def dangling(self) -> list[str]:
        detail = _("El ejemplar %(copy)s es del registro %(work)s, que no está en el fichero.")
        return [
            detail % {"copy": copy.get("CodigoEjemplar") or copy.get("Id"), "work": work}
            for work, copies in self._copies.items()
            if work not in self._works
            for copy in copies
        ]

    def fields_of(self, work: Element) -> list[Field]:
        own = work.attrib["id_documento"]
        said = [("id", own), ("Tipo", work.tag), *((each.tag, text_in(each).strip()) for each in work)]
        said += [(sort, self._names.get((sort, other), "")) for sort, other in self._links.get(own, ())]
        fields = [
            ("AutorEntidad" if tag == "Autor" and text in self._bodies else tag, "", text)
            for tag, text in dict.fromkeys(said)
            if text
        ]
        return [*fields, *(("Ejemplar", "", self._copy(each)) for each in self._copies.get(own, ()))]

    def _copy(self, copy: dict[str, str]) -> str:
        values = {
            "a": copy.get("CodigoEjemplar"),
            "b": " ".join(filter(None, (copy.get(f"Signatura{number}") for number in (1, 2, 3)))),
            "c": self._names.get(("Ubicacion", copy.get("Ubicacion", ""))),
            "d": copy.get("Fecha"),
            "e": copy.get("Estado"),
            "n": copy.get("Observaciones"),
            "p": self._names.get(("Procedencia", copy.get("Procedencia", ""))),
            "r": copy.get("NumRegistro"),
            "t": self._names.get(("TipoEjemplar", copy.get("IdTipoEjemplar", ""))),
        }
        return "".join(MARK + code + value for code, value in values.items() if value)
