"""A row is a group in one year, with its authors, its director and its entry in a contest."""

from collections.abc import Hashable
from typing import Any

from django.utils.translation import gettext as _

from carnaval.core.text import fold
from entidades.choices import UNKNOWN, TipoCargo
from entidades.models import Agrupacion, AgrupacionAnio, Cargo, GestionInformacion, Modalidad
from eventos.models import Concurso, Participacion
from intercambio import cells, names
from intercambio.kinds.base import Column, Kind, field_columns, only_one
from intercambio.report import InputError
from intercambio.row import Row
from obras import actions
from obras.models import Letra, Musica

_YEAR = (
    *("nombre", "anio", "submodalidad", "categoria", "composicion", "num_componentes"),
    *("presupuesto", "lugar_ensayo", "observaciones", "homonimo", "anunciada"),
)
_MANAGEMENT = ("en_prensa", "en_documento_oficial", "fuentes")
_GROUP = ("alias", "localidad", "provincia", "contacto")
_RESULT = ("fase", "puntos", "puesto", "clasificacion")
_CONTEST_PLACE = ("localidad", "provincia")


class Agrupaciones(Kind):
    name = "agrupaciones"
    needs = [{"nombre", "anio"}]
    columns = [
        *field_columns(AgrupacionAnio, *_YEAR),
        *field_columns(GestionInformacion, *_MANAGEMENT),
        *field_columns(Agrupacion, *_GROUP),
        *field_columns(Participacion, *_RESULT),
        *field_columns(Concurso, *_CONTEST_PLACE, prefix="concurso_"),
        Column("modalidad", str),
        Column("nombre_anterior", str),
        Column("concurso", str, field=Concurso._meta.get_field("nombre")),
        Column("autor_letra", cells.split, ("autor de la letra", "autores de la letra")),
        Column("autor_musica", cells.split, ("autor de la música", "autores de la música")),
        Column("director", cells.split),
    ]

    def key(self, values: dict[str, Any]) -> Hashable:
        for column in ("nombre", "anio"):
            if column not in values:
                raise InputError("required", _("Rellene esta celda: identifica a la agrupación."), column=column)
        return fold(values["nombre"]), values["anio"]

    def load(self, row: Row) -> None:
        year = _save_year(row)
        for column, model in (("autor_letra", Letra), ("autor_musica", Musica)):
            if row.values.get(column):
                row.wrote |= actions.credit_repertoire(year, model, names.authors(row, column, year.agrupacion))
        for person in names.people(row, "director") if "director" in row.values else ():
            role = {"agrupacion_anio": year, "persona": person, "tipo_cargo": TipoCargo.DIRECTOR}
            row.save(Cargo.objects.filter(**role).first() or Cargo(), role)
        if "concurso" in row.values:
            entry = {"agrupacion_anio": year, "concurso": _contest(row, year)}
            row.save(
                Participacion.objects.filter(**entry).first() or Participacion(),
                {**entry, **row.pick(*_RESULT)},
            )
        elif result := row.pick(*_RESULT):
            detail = _("Este resultado necesita su concurso. Escríbalo en la columna «concurso».")
            raise InputError("required", detail, column=next(iter(result)))


def _save_year(row: Row) -> AgrupacionAnio:
    values = row.pick(*_YEAR)
    year = AgrupacionAnio.objects.same_text(nombre=values["nombre"]).filter(anio=values["anio"]).first()
    row.is_new = year is None
    if year:
        # The name only identifies the record: a sheet in capitals must not rename it.
        del values["nombre"]
    if "modalidad" in row.values:
        name = row.values["modalidad"]
        hint = cells.suggestion(name, Modalidad.objects.values_list("nombre", flat=True))
        values["modalidad"] = only_one(Modalidad.objects.same_text(nombre=name), "modalidad", name, hint)
    elif year is None:
        values["modalidad"] = Modalidad.objects.same_text(nombre=UNKNOWN).first()
    group = _earlier_group(row) or (year.agrupacion if year else Agrupacion(localidad=UNKNOWN, provincia=UNKNOWN))
    values["agrupacion"] = row.save(group, row.pick(*_GROUP))
    return row.save(year or AgrupacionAnio(), {**values, "gestion": row.pick(*_MANAGEMENT)})


def _earlier_group(row: Row) -> Agrupacion | None:
    name = row.values.get("nombre_anterior")
    if not name:
        return None
    earlier = AgrupacionAnio.objects.same_text(nombre=name).filter(anio__lte=row.values["anio"])
    if not earlier.exists():
        detail = _("«%s» no está en el catálogo, así que no se une a esa agrupación.") % name
        row.warnings.append(InputError("nombre-anterior-desconocido", detail, column="nombre_anterior"))
        return None
    return only_one(earlier, "nombre_anterior", name).agrupacion


def _contest(row: Row, year: AgrupacionAnio) -> Concurso:
    place = {name: row.values[f"concurso_{name}"] for name in _CONTEST_PLACE if f"concurso_{name}" in row.values}
    name = row.values["concurso"]
    known = Concurso.objects.same_text(nombre=name, **place).filter(anio=year.anio)
    if known.exists():
        return only_one(known, "concurso", name)
    values = {**dict.fromkeys(_CONTEST_PLACE, UNKNOWN), **place, "nombre": name, "categoria": year.categoria}
    return row.save(Concurso(anio=year.anio), values)
