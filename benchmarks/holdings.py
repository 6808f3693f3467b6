"""Fills an archive up to a number of documents, with fonds of ten series of a thousand items. Every trigger is on."""

from random import Random

from archivo.models import Descriptor, Documento, GestionDocumento
from benchmarks.verses import Language
from carnaval.core.db import bulk
from carnaval.core.db.sql import ask
from carnaval.core.rules import change
from entidades.models import Persona

_SERIES_IN_FONDS, _ITEMS_IN_SERIES = 10, 1000
_DESCRIPTORS = 200
_TYPES = {"texto": "papel", "imagen": "fotografia", "audio": "casete", "video": "vhs"}


class Holdings:
    """One item in a hundred is unpublished, and one series in fifty."""

    def __init__(self, seed: int) -> None:
        self._random, self._language = Random(seed), Language(seed)
        words = self._language.words[1000 : 1000 + _DESCRIPTORS]
        self._descriptors = [Descriptor.objects.create(nombre=f"{word} {n}").pk for n, word in enumerate(words)]
        self._people = list(Persona.objects.order_by("pk").values_list("pk", flat=True)[2:])
        self._last_id = ask("SELECT max(id) FROM archivo_documento")

    def fill_to(self, total: int) -> None:
        while (missing := total - Documento.objects.count()) > 0:
            with change():
                self._store(self._fonds()[:missing])
        bulk.advance_sequence(Documento._meta.pk, self._last_id)

    def _fonds(self) -> list[Documento]:
        units = [fonds := self._unit(None, "fondo", "fondo")]
        for _series in range(_SERIES_IN_FONDS):
            units.append(series := self._unit(fonds, "serie", "serie", publicado=self._random.random() > 0.02))
            for _item in range(_ITEMS_IN_SERIES):
                kind = self._random.choice(list(_TYPES))
                own = {"tipo_soporte": _TYPES[kind], "ubicacion": f"Caja {series.pk}"}
                own["alcance_contenido"] = " ".join(self._language.say(self._random, 20))
                is_published = self._random.random() > 0.01
                units.append(self._unit(series, "unidad_documental_simple", kind, publicado=is_published, **own))
        return units

    def _unit(self, parent: Documento | None, level: str, kind: str, **values: object) -> Documento:
        self._last_id += 1
        year = self._random.randint(1900, 2025)
        return Documento(
            pk=self._last_id,
            padre_id=parent.pk if parent else None,
            codigo_referencia=f"{parent.codigo_referencia if parent else 'ES.CA.ACC'}/F{self._last_id}",
            titulo=" ".join(self._language.say(self._random, 5)).capitalize(),
            **{"fechas": str(year), "anio_desde": year, "anio_hasta": year},
            **{"nivel_descripcion": level, "tipo_documento": kind, **values},
        )

    def _store(self, units: list[Documento]) -> None:
        bulk.insert_records(Documento, units)
        records = (GestionDocumento(documento_id=unit.pk, esta_descrito=self._random.random() > 0.3) for unit in units)
        bulk.insert_records(GestionDocumento, records)
        for links, targets in (
            (Documento.descriptores, self._descriptors),
            (Documento.entidades_productoras, self._people),
        ):
            table, columns = bulk.link_columns(links.field)
            bulk.copy_rows(table, columns, ((unit.pk, self._random.choice(targets)) for unit in units))
