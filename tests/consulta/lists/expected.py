"""What each record inherits, worked out in Python from the records themselves, to compare the queries with."""

from collections import defaultdict
from functools import cache

from django.contrib.auth.models import AnonymousUser

from archivo.models import Credito, DepositoLegal, Documento, Tema
from carnaval.core.rules import change
from entidades.models import Agrupacion, AgrupacionAnio, Empresa, Entidad, Persona, Rol, UsoInstrumento
from eventos.models import Actuacion, Concurso, Evento, Participacion, Premio, Sesion
from medios.models import Fichero, Segmento
from obras.models import Creacion, Disenio, Letra, Musica, Obra, Reconocimiento
from prestamos.models import Ejemplar, Prestamo

VISITOR = AnonymousUser()
PIECES = (Letra, Musica, Disenio)
RESULTS = ("concurso", "puesto", "premio", "con_premio")
OF_GROUP = ("anio", "modalidad", "categoria", "localidad", "personas", "agrupacion_anio", *RESULTS)


def hide_some():
    """A lyric with public documents, a group's only work and a real document. Two recordings get dates and files.

    A hidden minor is credited, a tape with no works names a performance, and a segment and a design are hidden.
    """
    with change():
        Credito.objects.create(documento_id=10, entidad_id=15, funcion=Credito.objects.get(pk=1).funcion)
        Actuacion.objects.get(pk=3).documentos.add(20)
        Segmento.objects.create(documento_id=12, inicio=0, letra_id=5, actuacion_id=1)
        Disenio.objects.get(pk=2).temas.add(3)
        Disenio.objects.get(pk=3).temas.add(6)
        Documento.objects.filter(pk=Disenio.objects.get(pk=3).documento_id).update(publicado=False)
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

    def _themes(self, links, name="tema"):
        found, pending = set(), list(links.all())
        while pending:
            found.add((theme := pending.pop()).pk)
            pending += theme.generales.all()
        return {name: found}

    def _tipo(self, year):
        """What is shown of it has none of the broader themes that find it."""
        designs = (each for each in self.all(Disenio) if each.obra.agrupacion_anio_id == year.pk)
        themes = [theme for each in designs if each.tipo_disenio in ("tipo", "disfraz") for theme in each.temas.all()]
        return merged(
            [
                *(self._themes(Tema.objects.filter(pk=each.pk), "tipo") for each in themes),
                {"shown tipo": {each.pk for each in themes}},
            ]
        )

    def _is_recorded(self, performances, group=None):
        tapes = [tape for each in performances for tape in self._linked(Documento, each.documentos)]
        for segment in self.all(Segmento):
            groups = [piece.obra.agrupacion_anio_id for piece in (segment.letra, segment.musica) if piece]
            if segment.actuacion in performances or (group and group in groups):
                tapes.append(segment.documento)
        return own(real=any(each.is_real for each in tapes))

    def _performances(self, **entry):
        return list(Actuacion.objects.filter(**{f"participacion__{name}": value for name, value in entry.items()}))

    def _document(self, document):
        lists = (
            (Obra, document.obras),
            *((model, getattr(document, f"{model._meta.model_name}s")) for model in PIECES),
        )
        recorded = [each for model, links in lists for each in self._linked(model, links)]
        found = merged(self.of(type(each), each.pk) for each in recorded)
        named = [self.of(Actuacion, each.pk) for each in document.actuaciones.all()]
        found = merged(
            [found, merged(named, (*OF_GROUP, "actuacion", "sesion")), self._themes(document.lugares, "lugar")]
        )
        if not named and not any(each.work.agrupacion_anio_id for each in recorded):
            found.update(own(anio=document.anio_desde))
        for each in self._linked(Segmento, document.segmentos.exclude(actuacion=None)):
            found = merged(
                [found, merged([self.of(Actuacion, each.actuacion_id)], ("actuacion", "sesion", "concurso"))]
            )
        for each in self._linked(Credito, document.creditos):
            found = merged([found, own(acreditado=each.entidad_id, funcion=each.funcion_id)])
        found["concurso"] |= {each.pk for each in self._linked(Concurso, document.eventos)}
        return merged([{**found, **own(real=document.is_real)}])

    def _entity(self, entity):
        parts = self._where([Rol], persona_id=entity.pk) + self._where([Creacion], entidad_id=entity.pk)
        parts += [each for each in self._where(PIECES) if entity.pk in each["autores"]]
        return merged([{**merged(parts), **own(localidad=getattr(entity, "localidad", "") or None)}])

    def _of(self, record):
        match record:
            case AgrupacionAnio():
                recorded = self._is_recorded(self._performances(agrupacion_anio=record), record.pk)
                return merged(
                    [
                        self._year(record),
                        self._tipo(record),
                        recorded,
                        *self._where([Obra], agrupacion_anio_id=record.pk),
                    ]
                )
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
                held = merged([self._is_held(record), self._is_recorded(self._performances(concurso=record.pk))])
                return merged([{**entered, **facts, **held}])
            case Sesion():
                performed = {"real": set(), **merged(self._where([Actuacion], sesion_id=record.pk))}
                of_contest = merged([self.of(Concurso, record.concurso_id)], ("anio", "localidad", "categoria"))
                return merged([{**performed, **of_contest, **own(concurso=record.concurso_id, fase=record.fase)}])
            case Actuacion():
                facts = own(actuacion=record.pk, sesion=record.sesion_id, fase=record.sesion.fase)
                return merged(
                    [{**self.of(Participacion, record.participacion_id), **facts, **self._is_recorded([record])}]
                )
            case Reconocimiento():
                recipients = (self.of(type(each), each.pk) for each in (record.agrupacion_anio, record.letra) if each)
                return merged([{**merged(recipients), **own(anio=record.evento.anio)}])
            case Credito():
                facts = own(acreditado=record.entidad_id, funcion=record.funcion_id)
                return merged([{**self.of(Documento, record.documento_id), **facts}])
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
                if record.actuacion:
                    performed.append({**self.of(Actuacion, record.actuacion_id), "tema": set()})
                not_its_own = {name: set() for name in ("tema", "actuacion", "sesion")}
                whole = [] if performed else [{**self.of(Documento, record.documento_id), **not_its_own}]
                return merged([*performed, *whole, self._themes(record.temas)])
