"""A row is a real document, with the works, pieces, event or parent that it belongs to."""

from collections.abc import Hashable
from typing import Any

from django.utils.translation import gettext as _

from archivo.choices import LOCATION_FIELDS, NivelDescripcion
from archivo.models import Descriptor, Documento, GestionDocumento
from archivo.models.isadg import ELEMENT_NUMBERS
from carnaval.core.text import fold
from entidades.models import AgrupacionAnio
from eventos.models import Evento
from intercambio import cells
from intercambio.kinds.base import Column, Kind, field_columns, only_one
from intercambio.report import InputError
from intercambio.row import Row, differs
from obras import actions
from obras.choices import TipoObra
from obras.links import Links
from obras.models import PIECE_MODELS
from obras.rules.links import DOCUMENTO_ANCLADO

_OWN = (*ELEMENT_NUMBERS, "tipo_documento", "tipo_soporte", *LOCATION_FIELDS, "publicado")
_MANAGEMENT = ("esta_descrito", "esta_digitalizado", "en_deposito")
_ANCHOR = ("agrupacion", "anio", "obras", *PIECE_MODELS, "evento", "padre")


def _work_types(cell: str) -> list[str]:
    named = {cells.choice(TipoObra.choices, item) for item in cells.split(cell.replace(",", ";"))}
    return [kind for kind in TipoObra.values if kind in named]


class Documentos(Kind):
    name = "documentos"
    needs = [
        {"codigo_referencia"},
        {"tipo_documento"},
        {"tipo_soporte"},
        {"obras"},
        {"titulo", "padre"},
        {"titulo", "evento"},
        {"titulo", "nivel_descripcion"},
    ]
    columns = [
        *field_columns(Documento, *_OWN),
        *field_columns(GestionDocumento, *_MANAGEMENT),
        *field_columns(AgrupacionAnio, "anio"),
        Column("agrupacion", str),
        Column("obras", _work_types),
        *(Column(name, str, (model._meta.verbose_name,)) for name, model in PIECE_MODELS.items()),
        Column("evento", str),
        Column("padre", str, ("unidad superior",)),
        Column("descriptores", cells.split),
    ]

    def key(self, values: dict[str, Any]) -> Hashable:
        names = ["codigo_referencia"] if "codigo_referencia" in values else [*_ANCHOR, "titulo"]
        return tuple(fold(str(values.get(name, ""))) for name in names)

    def load(self, row: Row) -> None:
        linked = _links(row)
        values = {**row.pick(*_OWN), **linked, "gestion": row.pick(*_MANAGEMENT)}
        if "descriptores" in row.values:
            values["descriptores"] = [
                Descriptor.objects.same_text(nombre=name).first() or row.save(Descriptor(), {"nombre": name})
                for name in row.values["descriptores"]
            ]
        links = Links(**linked)
        document = _stored(row, links)
        if document is None:
            document = _add(links, values)
            row.is_new = row.wrote = True
        else:
            # It only identifies the record, and may be a former one.
            values.pop("codigo_referencia", None)
            if differs(document, values):
                was_real = document.is_real
                document = actions.update_document(document, values)
                row.is_new, row.wrote = document.is_real and not was_real, True
        row.warnings += [
            InputError(n.code, n.message, column=n.field) for n in document.notices() if n.field in row.values
        ]


def _add(links: Links, values: dict[str, Any]) -> Documento:
    anchor: Any = next(iter([*links.recorded, *links.eventos]), links.padre)
    if anchor:
        return actions.add_document(anchor, values)
    if values.get("nivel_descripcion", values.get("tipo_documento")) in (
        NivelDescripcion.FONDO,
        NivelDescripcion.COLECCION,
    ):
        return actions.start_fonds(values)
    raise DOCUMENTO_ANCLADO.clauses[0].refusal()


def _stored(row: Row, links: Links) -> Documento | None:
    if "codigo_referencia" in row.values:
        return Documento.objects.with_code(row.values["codigo_referencia"]).first()
    title = row.values.get("titulo") or links.defaults({})["titulo"]
    anchor: Any = next(iter([*links.recorded, *links.eventos]), None)
    siblings = anchor.documentos if anchor else Documento.objects.filter(padre=links.padre)
    same = [d.pk for d in siblings.same_text(titulo=title) if _is_anchored_as(Links.of(d), links)]
    return only_one(Documento.objects.filter(pk__in=same), "titulo", title) if same else None


def _is_anchored_as(stored: Links, wanted: Links) -> bool:
    return set(stored.recorded) == set(wanted.recorded) and bool(
        wanted.recorded or wanted.eventos or not stored.eventos
    )


def _links(row: Row) -> dict[str, Any]:
    links: dict[str, Any] = {}
    if within_group := row.pick("obras", *PIECE_MODELS):
        group = _group(row, next(iter(within_group)))
        if "obras" in within_group:
            links["obras"] = [actions.work_of(group, kind) for kind in within_group.pop("obras")]
        for name, text in within_group.items():
            pieces = PIECE_MODELS[name].objects.filter(obra__agrupacion_anio=group)
            numbered = pieces.filter(signatura__iexact=text)
            links[name] = only_one(
                numbered if numbered.exists() else pieces.same_text(documento__titulo=text), name, text
            )
    elif "agrupacion" in row.values:
        detail = _("Diga qué recoge de la agrupación: rellene «obras», «letra», «musica» o «disenio».")
        raise InputError(DOCUMENTO_ANCLADO.id, detail, column="obras")
    if name := row.values.get("evento", ""):
        links["eventos"] = [only_one(Evento.objects.same_text(nombre=name).filter(**row.pick("anio")), "evento", name)]
    if code := row.values.get("padre"):
        links["padre"] = only_one(Documento.objects.with_code(code), "padre", code)
    return links


def _group(row: Row, needed_by: str) -> AgrupacionAnio:
    name = row.values.get("agrupacion")
    if not name:
        raise InputError(
            "required", _("Escriba la agrupación a la que se refiere «%s».") % needed_by, column="agrupacion"
        )
    of_the_year = AgrupacionAnio.objects.filter(**row.pick("anio"))
    named = of_the_year.same_text(nombre=name)
    hint = "" if named.exists() else cells.suggestion(name, of_the_year.values_list("nombre", flat=True))
    return only_one(named, "agrupacion", name, hint)
