"""Reads a SKOS thesaurus, in Turtle or RDF/XML, as a sheet of themes."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from itertools import islice
from typing import TYPE_CHECKING, cast

from django.utils.translation import gettext as _

from carnaval.core.text import fold
from intercambio.sheets.cells import joined, one_line
from intercambio.sheets.errors import InputError
from intercambio.sheets.sheet import Sheet, clean

if TYPE_CHECKING:
    from rdflib import Graph
    from rdflib.term import Identifier, Node

# For terms with no URI of their own. They say nothing that another archive needs to keep.
OWN = "urn:carnaval:"
MAX_CHARACTERS = 30_000_000

_HEADINGS = ["nombre", "descripcion", "variantes", "generales", "relacionados", "uri"]
_TURTLE = re.compile(r"(?:\s*#.*\n)*\s*(?:@?(?i:prefix\s+[\w.-]*:|base)\s*<|<\w+:[^>\s]+>\s+(?:<|a\s))")
_RDF_XML = re.compile(r"\s*<.*?[<:]RDF\s[^>]*rdf-syntax-ns", re.DOTALL)
# An abbreviation for an address is usual. One that nests, or points outside the file, is not.
_ODD_ENTITY = re.compile(r"""<!ENTITY(?!\s+[\w.-]+\s+("[^"&%]{0,300}"|'[^'&%]{0,300}')\s*>)""")


def syntax_of(lines: Callable[[], Iterator[str]]) -> str | None:
    start = "".join(line[:2000] for line in islice(lines(), 200))
    return "turtle" if _TURTLE.match(start) else "xml" if _RDF_XML.match(start[:20_000]) else None


def read(lines: Callable[[], Iterator[str]], syntax: str) -> list[Sheet]:
    thesaurus = _Thesaurus(_graph(lines, syntax))
    if not thesaurus.names:
        raise _faulty(_("No tiene ningún concepto con «skos:prefLabel»."))
    rows: dict[str, list[list[str]]] = defaultdict(list)
    for concept in thesaurus.broadest_first():
        rows[thesaurus.list_of(concept)].append(thesaurus.row(concept))
    sheets = [_sheet(name, each) for name, each in rows.items()]
    sheets[0].warnings += thesaurus.warnings
    return sheets


def _sheet(name: str, rows: list[list[str]]) -> Sheet:
    return Sheet(_HEADINGS, 0, lambda: enumerate(rows, start=1), name)


def _faulty(detail: str) -> InputError:
    return InputError("skos-mal-formado", detail)


def _graph(lines: Callable[[], Iterator[str]], syntax: str) -> "Graph":
    from rdflib import Graph  # Slow to import, and seldom needed.

    parts, size = [], 0
    for line in lines():
        parts.append(line)
        if (size := size + len(line)) > MAX_CHARACTERS:
            raise InputError("fichero-grande", _("El tesauro pasa de %d MB. Divídalo.") % (MAX_CHARACTERS // 10**6))
    text = "".join(parts)
    if syntax == "xml":
        if _ODD_ENTITY.search(text):
            raise _faulty(_("Declara entidades XML externas o anidadas, que no se admiten."))
        # It is decoded already, whatever it declares.
        text = re.sub(r"\A\s*<\?xml.*?\?>", "", text, count=1, flags=re.DOTALL)
    try:
        return Graph().parse(data=text, format=syntax, publicID="http://carnaval.invalid/")
    except Exception as error:  # The parsers raise whatever they run into.
        raise _faulty(_("No se puede leer como RDF: %s") % one_line(str(error))[:300]) from error


class _Thesaurus:
    def __init__(self, graph: "Graph") -> None:
        from rdflib import RDF, SKOS, Literal

        self._graph, self._skos, self._literal = graph, SKOS, Literal
        self.warnings: list[InputError] = []
        others = {each for kind in (SKOS.Collection, SKOS.ConceptScheme) for each in graph.subjects(RDF.type, kind)}
        concepts = {*graph.subjects(RDF.type, SKOS.Concept), *graph.subjects(SKOS.inScheme)} - others
        named = {
            concept: name for concept in sorted(cast("set[Identifier]", concepts)) if (name := self._name(concept))
        }
        self.names: dict[Node, str] = dict(sorted(named.items(), key=lambda each: fold(each[1])))
        self._preferred = {(self.list_of(concept), fold(name)) for concept, name in named.items()}
        self._written: set[Node] = set()

    def broadest_first(self) -> list["Node"]:
        with suppress(CycleError):
            return list(TopologicalSorter({each: self._broader(each) for each in self.names}).static_order())
        # The rule against cycles will name the terms.
        return list(self.names)

    def list_of(self, concept: "Node") -> str:
        schemes = set(map(str, self._graph.objects(concept, self._skos.inScheme)))
        return next((name for name in ("descriptores", "lugares") if OWN + name in schemes), "temas")

    def row(self, concept: "Node") -> list[str]:
        skos, name = self._skos, self.names[concept]
        # A link is written once both of its ends exist.
        related = [each for each in self._linked(concept, skos.related, skos.related) if each in self._written]
        self._written.add(concept)
        is_foreign = re.match(r"\w+:", str(concept)) and not str(concept).startswith((OWN, "http://carnaval.invalid/"))
        return [
            name,
            "\n\n".join(self._spanish(concept, skos.definition, skos.scopeNote)),
            joined(self._synonyms(concept, name)),
            joined(self.names[each] for each in self._broader(concept)),
            joined(self.names[each] for each in related),
            str(concept) if is_foreign else "",
        ]

    def _name(self, concept: "Node") -> str:
        if names := self._spanish(concept, self._skos.prefLabel):
            return one_line(names[0])
        labels = self._graph.objects(concept, self._skos.prefLabel)
        ranked = sorted((getattr(each, "language", "") != "en", one_line(clean(str(each)))) for each in labels)
        name = ranked[0][1] if ranked else ""
        told = (
            _("«%s» no tiene nombre en español.") % name if name else _("%s no tiene nombre, y no se carga.") % concept
        )
        self.warnings.append(InputError("sin-nombre", told))
        return name

    def _synonyms(self, concept: "Node", name: str) -> Iterator[str]:
        for synonym in map(one_line, self._spanish(concept, self._skos.altLabel, self._skos.hiddenLabel)):
            if (self.list_of(concept), fold(synonym)) not in self._preferred:
                yield synonym
            elif fold(synonym) != fold(name):
                detail = _("«%(synonym)s» no se carga como sinónimo de «%(name)s»: es el nombre de otro término.")
                self.warnings.append(InputError("sinonimo", detail % {"synonym": synonym, "name": name}))

    def _spanish(self, concept: "Node", *predicates: "Node") -> list[str]:
        """The texts in Spanish or, with none, those that name no language."""
        found = defaultdict(list)
        for predicate in predicates:
            for value in sorted(self._graph.objects(concept, predicate), key=str):
                if isinstance(value, self._literal) and (text := clean(re.sub("[\0\ud800-\udfff]", "", value))):
                    found[(value.language or "").lower().partition("-")[0]].append(text)
        return found["es"] or found[""]

    def _broader(self, concept: "Node") -> list["Node"]:
        return self._linked(concept, self._skos.broader, self._skos.narrower)

    def _linked(self, concept: "Node", predicate: "Node", inverse: "Node") -> list["Node"]:
        ends = {*self._graph.objects(concept, predicate), *self._graph.subjects(inverse, concept)}
        return sorted((each for each in ends if each in self.names), key=self.names.__getitem__)
