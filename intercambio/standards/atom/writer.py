"""Writes the CSV files that AtoM imports: archival descriptions, authority records and accessions."""

import json
from collections.abc import Iterable, Iterator, Mapping

from django.utils.text import capfirst

from archivo.choices import UNDATED
from ingresos.choices import TipoIngreso
from ingresos.models import Ingreso
from intercambio.sheets.writers import csv_lines
from intercambio.standards.atom.crosswalk import (
    ATOM_AUTHORITY,
    ATOM_DESCRIPTION,
    ATOM_EXTRA,
    BESIDE_ACCESSION,
    BESIDE_ATOM,
    appendix,
)
from intercambio.standards.crosswalk import BODY, FAMILY, PERSON
from intercambio.standards.ead.crosswalk import EAD_LEVELS
from intercambio.standards.writing.agents import Agent, agents
from intercambio.standards.writing.arrangement import arranged
from intercambio.standards.writing.names import Name, names_of
from intercambio.standards.writing.scope import Scope
from intercambio.standards.writing.units import Unit

_ENTITY_TYPES = {PERSON: "Person", BODY: "Corporate body", FAMILY: "Family"}
_ACQUISITIONS: dict[str, str] = {
    TipoIngreso.DONACION: "Gift",
    TipoIngreso.DEPOSITO: "Deposit",
    TipoIngreso.COMPRA: "Purchase",
    TipoIngreso.PRESTAMO_PARA_COPIA: "Loan for copying",
}
_DONOR = {"donorStreetAddress": "domicilio", "donorPostalCode": "cp", "donorTelephone": "telefono"}


def write(scope: Scope) -> Iterator[str]:
    if scope.entities is not None:
        headings = ["culture", "typeOfEntity", "authorizedFormOfName", "otherFormsOfName", "sources"]
        return csv_lines([*headings, *ATOM_AUTHORITY.values(), ATOM_EXTRA], map(_authority, agents(scope)))
    headings = list(_description(Unit({"nivel_descripcion": "fondo"})))
    return csv_lines(["legacyId", "parentId", *headings], _descriptions(scope))


def write_accessions() -> Iterator[str]:
    """All of it is private."""
    stored = list(Ingreso.objects.order_by("pk"))
    donors = names_of((each.cedente_id for each in stored if each.cedente_id), Scope(private=True))
    rows = (list(_accession(each, donors.get(each.cedente_id or 0)).values()) for each in stored)
    return csv_lines(list(_accession(Ingreso(), None)), rows)


def _accession(accession: Ingreso, donor: Name | None) -> dict[str, str]:
    terms = {name: str(getattr(accession, name) or "") for name in BESIDE_ACCESSION}
    labels = {field.name: capfirst(field.verbose_name) for field in Ingreso._meta.concrete_fields}
    return {
        "accessionNumber": accession.numero,
        "acquisitionDate": str(accession.fecha or ""),
        "acquisitionType": _ACQUISITIONS.get(accession.tipo_ingreso, ""),
        "sourceOfAcquisition": "\n\n".join(f"{labels[name]}: {text}" for name, text in terms.items() if text),
        "scopeAndContent": accession.descripcion,
        "processingNotes": accession.observaciones,
        "donorName": _listed([donor.text if donor else ""]),
        **{column: _listed([getattr(donor and donor.record, name, "")]) for column, name in _DONOR.items()},
        "culture": "es",
        ATOM_EXTRA: _json(terms),
    }


def _descriptions(scope: Scope) -> Iterator[list[str | int]]:
    above: list[int] = []
    for number, unit in enumerate(arranged(scope), start=1):
        above[unit.depth :] = [number]
        yield [number, above[-2] if unit.depth else "", *_description(unit).values()]


def _description(unit: Unit) -> dict[str, str]:
    actors = [name.text for name in unit.creators] or [unit["productores"]]
    types = ["Creation"] * len(actors) + ["Contribution"] * len(unit.credits)
    functions = [""] * len(actors) + [credit.function for credit in unit.credits]
    actors += [credit.name.text for credit in unit.credits]

    def first_event(text: str | int | None) -> str:
        return _listed([str(text or ""), *[""] * (len(actors) - 1)])

    extra = {
        **{field: unit[field] for field in BESIDE_ATOM},
        "url_publica": unit["url"] and unit.has_public_url,
        "entidades_productoras": _kinds(unit.creators),
        "entidades_tratadas": _kinds(unit.subjects),
        "descriptores": unit.descriptors,
        "otros_identificadores": unit.identifiers,
        "lugares": unit.places,
        "creditos": [[*_kinds([credit.name])[0], credit.code, credit.function] for credit in unit.credits],
    }
    return {
        "levelOfDescription": EAD_LEVELS[unit["nivel_descripcion"]].capitalize(),
        **{
            column: "\n\n".join(filter(None, (unit[field], appendix(field, unit.texts))))
            for field, column in ATOM_DESCRIPTION.items()
        },
        "alternativeIdentifiers": _listed(unit.identifiers),
        "alternativeIdentifierLabels": _listed(["Otro identificador"] * len(unit.identifiers)),
        "digitalObjectURI": unit["url"],
        "subjectAccessPoints": _listed(unit.descriptors),
        "nameAccessPoints": _listed(name.text for name in unit.subjects),
        # AtoM does not hide what a draft holds.
        "publicationStatus": "Published" if unit.is_public else "Draft",
        "physicalObjectName": _listed([unit["contenedor"]]),
        "physicalObjectLocation": _listed([", ".join(filter(None, (unit[f] for f in BESIDE_ATOM[5:8])))]),
        "eventActors": _listed(actors),
        "eventActorHistories": first_event(unit["historia_institucional"]),
        "eventTypes": _listed(types),
        "eventDates": first_event(unit["fechas"] if unit["fechas"] != UNDATED else ""),
        "eventStartDates": first_event(unit.years[0]),
        "eventEndDates": first_event(unit.years[1]),
        "eventDescriptions": _listed(functions),
        "placeAccessPoints": _listed(unit.places),
        "accessionNumber": _listed(unit.accessions),
        "culture": "es",
        ATOM_EXTRA: _json({**extra, "hereda_borrador": unit.is_published and not unit.is_public}),
    }


def _authority(agent: Agent) -> list[str]:
    others = dict.fromkeys([agent["alias"], *agent.variants, *(text for _year, text in agent.years)])
    extra = {field: text for field, text in agent.texts.items() if field not in ATOM_AUTHORITY}
    return [
        *("es", _ENTITY_TYPES[agent.name.kind], agent.name.text),
        _listed(text for text in others if text and text != agent.name.text),
        "\n".join(uri for _registry, uri in agent.name.record.external_links),
        *(agent[field] for field in ATOM_AUTHORITY),
        _json({**extra, "clase": agent.sort, "variantes": agent.variants, "interna": not agent.name.is_public}),
    ]


def _kinds(names: list[Name]) -> list[list[str | bool]]:
    return [[name.kind, name.text, name.is_public] for name in names]


def _listed(texts: Iterable[str]) -> str:
    """AtoM has no escape for its separator."""
    kept = [text.replace("|", "/") for text in texts]
    return "|".join(text or "NULL" for text in kept) if any(kept) else ""


def _json(values: Mapping[str, object]) -> str:
    return json.dumps({name: value for name, value in values.items() if value}, ensure_ascii=False)
