"""Writes EAC-CPF 2.0, which takes one file for each entity."""

from collections.abc import Iterator

from django.conf import settings
from django.utils import timezone

from archivo.dates import read_years
from intercambio.standards.crosswalk import OWN, PERSON
from intercambio.standards.eac.crosswalk import EAC_TYPES
from intercambio.standards.writing.agents import RESOURCE, Agent, Relation, agents
from intercambio.standards.writing.markup import DECLARATION, Xml, element, optional, schema
from intercambio.standards.writing.scope import Scope

_NAMESPACE = "https://archivists.org/ns/eac/v2"
_LOCATION = "https://eac.staatsbibliothek-berlin.de/schema/v2/eac.xsd"


def files(scope: Scope) -> Iterator[tuple[str, str]]:
    """The name and the text of each."""
    for agent in agents(scope, with_documents=True):
        described = element(
            "cpfDescription",
            _identity(agent),
            _description(agent),
            optional("relations", *map(_relation, agent.relations)),
        )
        audience = "" if agent.name.is_public else "internal"
        attributes = {"xmlns": _NAMESPACE, **schema(_NAMESPACE, _LOCATION), "audience": audience}
        text = element("eac", Xml("\n"), _control(agent), Xml("\n"), described, Xml("\n"), **attributes)
        yield f"{agent.sort}-{agent.name.record.pk}.xml", f"{DECLARATION}{text}\n"


def _control(agent: Agent) -> Xml:
    event = element(
        "maintenanceEvent",
        element("agent", "Carnaval", agentType="machine"),
        element("eventDateTime", standardDateTime=timezone.localdate()),
        maintenanceEventType="derived",
    )
    return element(
        "control",
        element("recordId", agent.name.uri),
        element("maintenanceAgency", element("agencyName", settings.CARNAVAL_NOMBRE)),
        element("maintenanceHistory", event),
        maintenanceStatus="derived",
    )


def _identity(agent: Agent) -> Xml:
    def other(text: str, sort: str = "", year: int | None = None) -> Xml:
        used = optional("useDates", optional("date", year, standardDate=year))
        return (
            element("nameEntry", element("part", text), used, status="alternative", localType=sort) if text else Xml()
        )

    name = agent.name
    parts = [optional("part", agent[part], localType=part) for part in ("apellido1", "apellido2", "nombre")]
    is_split = name.kind == PERSON and agent["nombre"] and agent["apellido1"]
    return element(
        "identity",
        element("entityType", value=EAC_TYPES[name.kind]),
        element("nameEntry", *(parts if is_split else [element("part", name.text or "?")]), status="authorized"),
        other(agent["alias"], "alias"),
        *map(other, agent.variants),
        *(other(text, "anual", year) for year, text in agent.years),
        element("otherEntityTypes", element("otherEntityType", element("term", agent.sort), localType=OWN)),
        *(element("identityId", uri, localType=registry) for registry, uri in name.record.external_links),
    )


def _description(agent: Agent) -> Xml:
    places = (
        element("place", element("placeName", agent[field]), localType=field)
        for field in ("lugares", "localidad", "provincia", "loc_nac", "prov_nac")
        if agent[field]
    )
    return optional(
        "description",
        optional("functions", *(element("function", element("term", t)) for t in _paragraphs(agent["funciones"]))),
        optional("occupations", optional("occupation", optional("term", agent["profesion"]))),
        optional("places", *places),
        _dates(agent),
        *(
            optional(tag, *(element("p", text) for text in _paragraphs(agent[field])))
            for tag, field in (("biogHist", "historia"), ("generalContext", "notas_autoridad"))
        ),
    )


def _paragraphs(text: str) -> list[str]:
    return text.split("\n\n") if text else []


def _dates(agent: Agent) -> Xml:
    if text := agent["fechas_existencia"]:
        years = read_years(text)
        return element("existDates", element("date", text, notBefore=years.first, notAfter=years.last))
    if not agent.years:
        return Xml()
    ends = {"fromDate": agent.years[0][0], "toDate": agent.years[-1][0]}
    span = element("dateRange", *(element(tag, year, standardDate=year) for tag, year in ends.items()))
    return element("existDates", span, localType="anual")


def _relation(relation: Relation) -> Xml:
    target = EAC_TYPES.get(relation.kind, RESOURCE)
    return element(
        "relation",
        element("targetEntity", element("part", relation.text or "?"), targetType=target, valueURI=relation.uri),
        optional("date", relation.year, standardDate=relation.year),
        element("relationType", relation.verb),
        optional("descriptiveNote", optional("p", relation.role)),
        audience="" if relation.is_public else "internal",
    )
