"""What each record inherits, worked out in Python from the records themselves, to compare the queries with."""

from collections import defaultdict
from functools import cache

from django.contrib.auth.models import AnonymousUser

from archivo.models import DepositoLegal, Documento, Tema
from carnaval.core.rules import change
from entidades.models import Agrupacion, AgrupacionAnio, Empresa, Entidad, Persona, Rol, UsoInstrumento
from eventos.models import Concurso, Evento, Participacion, Premio
from medios.models import Fichero, Segmento
from obras.models import Creacion, Disenio, Letra, Musica, Obra
from prestamos.models import Ejemplar, Prestamo

VISITOR = AnonymousUser()
PIECES = (Letra, Musica, Disenio)
RESULTS = ("concurso", "puesto", "premio", "con_premio")
OF_GROUP = ("anio", "modalidad", "categoria", "localidad", "personas", "agrupacion_anio", *RESULTS)


def hide_some():
    """A lyric with public documents, a group's only work and a real document. Two recordings get dates and files."""
    with change():
        hidden = [Letra.objects.get(pk=5).documento_id, Obra.objects.get(pk=10).documento_id, 14]
        Documento.objects.filter(pk__in=hidden).update(publicado=False)
        Documento.objects.filter(pk=10).update(fechas="2005")
        Documento.objects.filter(pk=11).update(fechas="s. f.")
        for document in (10, 11):
            measured = {"sha256": f"{document:064}", "tamanio": 1, "tipo_mime": "audio/mpeg"}
            Fichero.objects.create(documento_id=document, nombre="a.mp3", acceso="publico", **measured)


def merged(parts, names=None):
    found = defaultdict(set)
    for part in parts:
        for name, values in part.items():
            if names is None or name in names:
                found[name] |= values
    return found


def own(**values):
    return {name: {value} - {None, False} for name, value in values.items()}


class Archive:
    """A true-or-false trait has True among its values, or none."""

    def __init__(self, user):
        self.all = cache(lambda model: list(model.objects.visible_to(user).order_by("pk")))
        self.of = cache(lambda model, pk: self._of(next(each for each in self.all(model) if each.pk == pk)))

    def having(self, model, name, value):
        if value is False:
            return {each.pk for each in self.all(model)} - self.having(model, name, True)
        return {each.pk for each in self.all(model) if value in self.of(model, each.pk)[name]}

    def values(self, model, name):
        return sorted({value for each in self.all(model) for value in self.of(model, each.pk)[name]})

    def _where(self, models, **columns):
        return [
            self.of(model, each.pk)
            for model in models
            for each in self.all(model)
            if all(getattr(each, name) == value for name, value in columns.items())
        ]

    def _linked(self, model, links):
        ids = set(links.values_list("pk", flat=True))
        return [each for each in self.all(model) if each.pk in ids]

    def _is_held(self, record):
        return own(real=any(each.is_real for each in self._linked(Documento, record.documentos)))

    def _year(self, year):
        entries = [
            own(concurso=e.concurso_id, puesto=e.puesto, premio=e.premio and e.premio.pk, con_premio=bool(e.premio))
            for e in self.all(Participacion)
            if e.agrupacion_anio_id == year.pk
        ]
        members = {role.persona_id for role in self.all(Rol) if role.agrupacion_anio_id == year.pk}
        facts = own(anio=year.anio, modalidad=year.modalidad_id, categoria=year.categoria, agrupacion_anio=year.pk)
        return merged([facts, own(localidad=year.agrupacion.localidad), {"personas": members}, *entries])

    def _described(self, record):
        year = record.work.agrupacion_anio
        return merged([self._year(year) if year else own(anio=record.anio_desde), self._is_held(record)])

    def _themes(self, links):
        found, pending = set(), list(links.all())
        while pending:
            found.add((theme := pending.pop()).pk)
            pending += Tema.objects.filter(especificos=theme)
        return {"tema": found}

    def _document(self, document):
        lists = (
            (Obra, document.obras),
            *((model, getattr(document, f"{model._meta.model_name}s")) for model in PIECES),
        )
        recorded = [each for model, links in lists for each in self._linked(model, links)]
        found = merged(self.of(type(each), each.pk) for each in recorded)
        if not any(each.work.agrupacion_anio_id for each in recorded):
            found.update(own(anio=document.anio_desde))
        found["concurso"] |= {each.pk for each in self._linked(Concurso, document.eventos)}
        return merged([{**found, **own(real=document.is_real)}])

    def _entity(self, entity):
        parts = self._where([Rol], persona_id=entity.pk) + self._where([Creacion], entidad_id=entity.pk)
        parts += [each for each in self._where(PIECES) if entity.pk in each["autores"]]
        return merged([{**merged(parts), **own(localidad=getattr(entity, "localidad", "") or None)}])

    def _of(self, record):
        match record:
            case AgrupacionAnio():
                return merged([self._year(record), *self._where([Obra], agrupacion_anio_id=record.pk)])
            case Rol() | UsoInstrumento():
                return self.of(AgrupacionAnio, record.agrupacion_anio_id)
            case Participacion():
                prize = record.premio
                result = own(concurso=record.concurso_id, puesto=record.puesto, premio=prize and prize.pk)
                return merged(
                    [{**self.of(AgrupacionAnio, record.agrupacion_anio_id), **result, **own(con_premio=bool(prize))}]
                )
            case Agrupacion():
                return merged(
                    [*self._where([AgrupacionAnio], agrupacion_id=record.pk), own(localidad=record.localidad)]
                )
            case Persona() | Empresa() | Entidad():
                return self._entity(record)
            case Evento():
                entered = merged(self._where([Participacion], concurso_id=record.pk))
                facts = own(anio=record.anio, localidad=record.localidad, categoria=getattr(record, "categoria", None))
                return merged([{**entered, **facts, **self._is_held(record)}])
            case Premio():
                facts = own(modalidad=record.modalidad_id, concurso=record.concurso_id, puesto=record.puesto)
                return merged([{**self.of(Concurso, record.concurso_id), **facts}])
            case Obra():
                pieces = merged(self._where(PIECES, obra_id=record.pk), ("autores", "tema", "real"))
                return merged([self._described(record), pieces])
            case Letra() | Musica() | Disenio():
                authors = {"autores": {record.autor_id, *(each.pk for each in record.coautores.all())}}
                themes = self._themes(record.temas) if hasattr(record, "temas") else {}
                return merged([self._described(record), authors, themes])
            case Creacion():
                return self.of(Disenio, record.disenio_id)
            case Documento():
                return self._document(record)
            case Fichero() | DepositoLegal():
                return self.of(Documento, record.documento_id)
            case Ejemplar():
                return merged(self.of(Documento, each.pk) for each in self._linked(Documento, record.documentos))
            case Prestamo():
                return self.of(Ejemplar, record.ejemplar_id)
            case Segmento():
                performed = [self.of(type(each), each.pk) for each in (record.letra, record.musica) if each]
                whole = [] if performed else [{**self.of(Documento, record.documento_id), "tema": set()}]
                return merged([*performed, *whole, self._themes(record.temas)])
