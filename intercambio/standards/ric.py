"""Writes RiC-O 1.1, as JSON-LD or Turtle. A graph library would hold all of it in memory."""

import json
from collections.abc import Iterator, Mapping, Sequence

from django.utils import translation
from django.utils.text import capfirst

from archivo.choices import NivelDescripcion, TipoDocumento
from archivo.models import Documento
from archivo.models.isadg import ELEMENT_NUMBERS
from intercambio.standards.crosswalk import BODY, FAMILY, PERSON, labelled
from intercambio.standards.relators import VOCABULARY
from intercambio.standards.writing.agents import HAS_MEMBER, MEMBER_OF, Agent, agents
from intercambio.standards.writing.arrangement import arranged
from intercambio.standards.writing.names import Name
from intercambio.standards.writing.scope import Scope
from intercambio.standards.writing.units import Credit, Unit

# A JSON-LD node whose values are all lists, of texts or of other nodes.
Node = Mapping[str, Sequence["str | Node"]]

_PREFIXES = {
    "rico": "https://www.ica.org/standards/RiC/ontology#",
    "owl": "http://www.w3.org/2002/07/owl#",
    "skos": "http://www.w3.org/2004/02/skos/core#",
}
_SET_TYPES: dict[str, str] = {
    NivelDescripcion.FONDO: "Fonds",
    NivelDescripcion.COLECCION: "Collection",
    NivelDescripcion.SERIE: "Series",
    NivelDescripcion.COMPUESTA: "File",
}
_SET_VOCABULARY = "https://www.ica.org/standards/RiC/vocabularies/recordSetTypes#"
_AGENTS = {PERSON: "rico:Person", BODY: "rico:CorporateBody", FAMILY: "rico:Family"}
_RELATIONS = {MEMBER_OF: "rico:isOrWasMemberOf", HAS_MEMBER: "rico:hasOrHadMember"}
# The other elements are notes, each under its name.
_PROPERTIES = {
    "codigo_referencia": "rico:identifier",
    "titulo": "rico:title",
    "fechas": "rico:date",
    "nivel_descripcion": "rico:type",
    "volumen_soporte": "rico:recordResourceExtent",
    "historia_archivistica": "rico:history",
    "alcance_contenido": "rico:scopeAndContent",
    "organizacion": "rico:recordResourceStructure",
    "condiciones_acceso": "rico:conditionsOfAccess",
    "condiciones_reproduccion": "rico:conditionsOfUse",
}


def write_json(scope: Scope) -> Iterator[str]:
    yield f'{{"@context": {json.dumps(_PREFIXES)},\n"@graph": ['
    for position, node in enumerate(_nodes(scope)):
        yield ("," if position else "") + "\n" + json.dumps(node, ensure_ascii=False)
    yield "\n]}\n"


def write_turtle(scope: Scope) -> Iterator[str]:
    yield "".join(f"@prefix {prefix}: <{uri}> .\n" for prefix, uri in _PREFIXES.items())
    for node in _nodes(scope):
        yield f"\n<{node['@id']}> {_predicates(node)} .\n"


def _predicates(node: Node) -> str:
    said = (f"{name} {', '.join(map(_object, values))}" for name, values in node.items() if name[0] != "@")
    return " ;\n  ".join([f"a {node['@type']}", *said])


def _object(value: str | Node) -> str:
    if isinstance(value, str):
        # JSON's escapes are Turtle's too.
        return json.dumps(value, ensure_ascii=False)
    return f"<{value['@id']}>" if "@id" in value else f"[ {_predicates(value)} ]"


def _nodes(scope: Scope) -> Iterator[Node]:
    if scope.entities is None:
        with translation.override("es"):
            labels = {name: str(capfirst(Documento._meta.get_field(name).verbose_name)) for name in ELEMENT_NUMBERS}  # type: ignore[union-attr]
        for unit in (unit for unit in arranged(scope) if unit.pk):
            yield _record(unit, scope, labels)
            if scope.documents is not None:
                credited = (credit.name for credit in unit.credits)
                yield from map(_named, (*unit.producers, *unit.authors, *credited, *unit.subjects))
    if scope.documents is None:
        yield from map(_agent, agents(scope))


def _record(unit: Unit, scope: Scope, labels: dict[str, str]) -> Node:
    is_set = unit["nivel_descripcion"] != NivelDescripcion.SIMPLE
    properties = {**_PROPERTIES, **({"nuevos_ingresos": "rico:accruals"} if is_set else {})}
    set_type = _SET_TYPES.get(unit["nivel_descripcion"])
    concepts = [{"@type": "rico:Concept", "rico:name": [term]} for term in (*unit.descriptors, *unit.themes)]
    places = [{"@type": "rico:Place", "rico:name": [term]} for term in unit.places]
    physical = _filled(
        {"rico:physicalCharacteristicsNote": [unit["materiales"]], "rico:carrierExtent": [unit["medidas"]]}
    )
    is_object = unit["tipo_documento"] == TipoDocumento.OBJETO
    return _node(
        scope.uri(Documento, unit.pk or 0),
        "rico:RecordSet" if is_set else "rico:Record",
        {
            **{name: [unit[field]] for field, name in properties.items()},
            "rico:identifier": [unit["codigo_referencia"], *unit.identifiers],
            "rico:type": [unit["nivel_descripcion"], unit["tipo_documento"] * is_object],
            "rico:conditionsOfUse": [
                unit["condiciones_reproduccion"],
                labelled("linea_credito", unit["linea_credito"]),
            ],
            "rico:beginningDate": [str(unit.years[0] or "")],
            "rico:endDate": [str(unit.years[1] or "")],
            "rico:note": [f"{labels[f]}: {unit[f]}" for f in ELEMENT_NUMBERS if f not in properties and unit[f]],
            "rico:hasRecordSetType": _links(set_type and _SET_VOCABULARY + set_type),
            "rico:isDirectlyIncludedIn": _links(scope.uri(Documento, unit.parent) if unit.parent else None),
            "rico:hasOrganicProvenance": _links(*(name.uri for name in unit.producers)),
            "rico:hasCreator": _links(*(name.uri for name in unit.authors)),
            "rico:hasOrHadSubject": [*_links(*(name.uri for name in unit.subjects)), *concepts, *places],
            "rico:thingIsSourceOfRelation": list(map(_creation, unit.credits)),
            "rico:hasOrHadInstantiation": [{"@type": "rico:Instantiation", **physical}] if physical else [],
        },
    )


def _creation(credit: Credit) -> Node:
    role: Node = {"rico:name": [credit.function], "skos:closeMatch": _links(credit.code and VOCABULARY + credit.code)}
    return {
        "@type": "rico:CreationRelation",
        "rico:relationHasTarget": _links(credit.name.uri),
        "rico:creationWithRole": [{"@type": "rico:RoleType", **_filled(role)}],
    }


def _named(name: Name) -> Node:
    return _node(name.uri, _AGENTS[name.kind], {"rico:name": [name.text]})


def _agent(agent: Agent) -> Node:
    others = {agent["alias"], *agent.variants, *(text for _year, text in agent.years)} - {agent.name.text}
    return _node(
        agent.name.uri,
        _AGENTS[agent.name.kind],
        {
            "rico:name": [agent.name.text],
            "skos:altLabel": sorted(others),
            "rico:date": [agent["fechas_existencia"]],
            "rico:history": [agent["historia"]],
            "rico:note": [agent[field] for field in ("lugares", "funciones", "notas_autoridad")],
            "owl:sameAs": _links(*(uri for _registry, uri in agent.name.record.external_links)),
            **{
                name: _links(*(each.uri for each in agent.relations if each.verb == verb))
                for verb, name in _RELATIONS.items()
            },
        },
    )


def _node(uri: str, kind: str, properties: Mapping[str, Sequence[str | Node]]) -> Node:
    return {"@id": uri, "@type": kind, **_filled(properties)}


def _filled(properties: Node) -> Node:
    return {name: kept for name, values in properties.items() if (kept := list(filter(None, values)))}


def _links(*uris: str | None) -> list[Node]:
    return [{"@id": uri} for uri in dict.fromkeys(uris) if uri]
