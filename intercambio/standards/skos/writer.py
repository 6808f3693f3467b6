"""Writes themes, descriptors and places as SKOS."""

import re
from collections.abc import Iterable
from typing import IO, Any, Protocol
from urllib.parse import quote

from django.utils.text import capfirst

from archivo.models.terms import Concepto
from carnaval.core.db.sql import one_snapshot
from carnaval.core.text import lines
from intercambio.standards.crosswalk import NOT_IN_XML
from intercambio.standards.skos.reader import OWN


class Thesaurus(Protocol):
    name: str
    model: Any


def write_skos(file: IO[bytes], kinds: Iterable[Thesaurus], name: str) -> None:
    """RDF/XML for a file whose name ends in .rdf or .xml, and Turtle for any other."""
    from rdflib import RDF, SKOS, Graph, Literal, URIRef  # Slow to import, and seldom needed.

    graph = Graph()

    def say(subject: URIRef, predicate: URIRef, *texts: str) -> None:
        for text in filter(None, texts):
            graph.add((subject, predicate, Literal(NOT_IN_XML.sub(" ", text), lang="es")))

    def link(one: URIRef, predicate: URIRef, other: URIRef, inverse: URIRef) -> None:
        graph.add((one, predicate, other))
        graph.add((other, inverse, one))

    taken: set[str] = set()
    with one_snapshot():
        for kind in kinds:
            scheme = URIRef(OWN + kind.name)
            graph.add((scheme, RDF.type, SKOS.ConceptScheme))
            say(scheme, SKOS.prefLabel, str(capfirst(kind.model._meta.verbose_name_plural)))
            terms = kind.model.objects.order_by("pk").prefetch_related("generales", "relacionados")
            nodes = {term: URIRef(_address(term, f"{scheme}:{term.pk}", taken)) for term in terms}
            for term, node in nodes.items():
                graph.add((node, RDF.type, SKOS.Concept))
                graph.add((node, SKOS.inScheme, scheme))
                say(node, SKOS.prefLabel, term.nombre)
                say(node, SKOS.altLabel, *(each for each in lines(term.variantes) if each != term.nombre))
                say(node, SKOS.scopeNote, term.descripcion)
                for broader in term.generales.all():
                    link(node, SKOS.broader, nodes[broader], SKOS.narrower)
                for related in term.relacionados.all():
                    link(node, SKOS.related, nodes[related], SKOS.related)
                if not term.generales.all():
                    link(node, SKOS.topConceptOf, scheme, SKOS.hasTopConcept)
    graph.serialize(file, format="xml" if name.lower().endswith((".rdf", ".xml")) else "turtle", encoding="utf-8")


def _address(term: Concepto, own: str, taken: set[str]) -> str:
    """Two terms with one URI would be read back as one."""
    uri = re.sub(r'[\0- <>"{}|\\^`\ufffe\uffff]', lambda found: quote(found[0], safe=""), term.uri)
    if not re.match(r"[A-Za-z][\w+.-]*:", uri) or uri.startswith(OWN) or uri in taken:
        return own
    taken.add(uri)
    return uri
