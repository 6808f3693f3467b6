"""Merges that meet performances, recognitions, credits, accessions and plain members. The ids are the demo's."""

from decimal import Decimal

import pytest

from archivo.models import Credito, Documento
from carnaval.core.history.actors import acting
from carnaval.core.history.models import Operacion
from carnaval.core.history.undoing.recovering import recover
from carnaval.core.history.undoing.restoring import restore
from carnaval.core.history.undoing.reverting import revert
from entidades.models import Agrupacion, AgrupacionAnio, Empresa, Persona, Rol
from eventos.models import Premio, Sesion
from ingresos.models import Ingreso
from medios.models import Segmento
from obras.models import Letra, Reconocimiento
from taller.duplicates.merging import merge, references_to, unmerge
from tests.support import refused, snapshot
from tests.taller.test_merging_years import edit, fresh, piece

pytestmark = pytest.mark.usefixtures("demo")

CADIZ = {"localidad": "Cádiz", "provincia": "Cádiz"}
CONTEST, TRIBUTE, WHOLE_SESSION, POSTER = 2, 6, 20, 18


def catalogue():
    return snapshot("obras.contadorsignatura")


def new_year(name):
    group = Agrupacion.objects.create(**CADIZ)
    return AgrupacionAnio.objects.create(agrupacion=group, nombre=name, anio=2019, modalidad_id=5, categoria="adultos")


class Twins:
    """Both sang in one session, and only the absorbed one in another."""

    def __init__(self):
        self.kept, self.absorbed = map(new_year, ["Los lacios", "Los lasios"])
        self.session = Sesion.objects.create(concurso_id=CONTEST, fase="Cuartos")
        self.entry = self.kept.participaciones.create(concurso_id=CONTEST, fase="Final")
        with acting():
            self.own = self.entry.actuaciones.create(sesion=self.session, orden=3)
        self.own_creation = Operacion.objects.first()
        with acting():
            self.other_entry = self.absorbed.participaciones.create(concurso_id=CONTEST, puntuacion="590.08")
            self.twin = self.other_entry.actuaciones.create(sesion=self.session, puntuacion="295.54")
            self.single = self.other_entry.actuaciones.create(sesion_id=3)
            self.twin.documentos.add(WHOLE_SESSION)
            self.segment = Segmento.objects.create(documento_id=WHOLE_SESSION, inicio=5000, actuacion=self.twin)

    def merge(self):
        return merge(fresh(self.kept), fresh(self.absorbed))


@pytest.fixture
def twins():
    return Twins()


def test_performances_are_joined_or_moved_with_their_scores_and_recordings(twins, api):
    for year, distinction in ((twins.kept, "Mención"), (twins.absorbed, "mencion"), (twins.absorbed, "Otra")):
        year.reconocimientos.create(evento_id=TRIBUTE, distincion=distinction)
    counted = {"participaciones": 1, "actuaciones": 2, "segmentos": 1, "reconocimientos": 2}
    assert dict(references_to(twins.absorbed)) == counted
    before, fusion = catalogue(), twins.merge()
    own = fresh(twins.own)
    assert (fresh(twins.entry).fase, fresh(twins.entry).puntuacion) == ("Final", Decimal("590.08"))
    assert set(twins.entry.actuaciones.all()) == {own, twins.single}
    assert (own.orden, own.puntuacion) == (3, Decimal("295.54"))
    assert (own.documentos.get().pk, own.segmentos.get()) == (WHOLE_SESSION, twins.segment)
    assert sorted(each.distincion for each in twins.kept.reconocimientos.all()) == ["Mención", "Otra"]
    assert api.get(f"/api/v1/actuaciones/{twins.twin.pk}/")["Location"] == f"/api/v1/actuaciones/{own.pk}/"
    unmerge(fusion)
    assert catalogue() == before


@pytest.mark.parametrize("values", [{"puntuacion": "295.45"}, {"orden": 4}])
def test_two_scores_or_turns_in_one_session_refuse_the_merge(twins, values):
    edit(twins.own, puntuacion="295.54")
    edit(twins.twin, **values)
    with refused("actuacion-unica") as caught:
        twins.merge()
    caught.match("Los lacios, Cuartos.*Los lasios, Cuartos")


@pytest.mark.parametrize("kind", ["segment", "single"])
@pytest.mark.parametrize("steps", ["delete merge recover unmerge", "merge delete unmerge recover"])
def test_what_is_in_the_bin_follows_the_joined_entry_and_performance(twins, kind, steps):
    record, before = getattr(twins, kind), catalogue()
    for step in steps.split():
        with acting():
            if step == "merge":
                fusion = twins.merge()
            elif step == "unmerge":
                assert steps.startswith("merge") or twins.own.segmentos.count() == twins.entry.actuaciones.count() - 1
                unmerge(fusion)
            elif step == "delete":
                fresh(record).delete()
            else:
                recover(type(record), record.pk)
    assert catalogue() == before


def test_a_recording_is_restored_to_a_version_from_before_the_merge(twins):
    version = Operacion.objects.first()
    twins.merge()
    with acting():
        restore(edit(Documento(pk=WHOLE_SESSION), titulo="Otro"), version)
    document = Documento.objects.get(pk=WHOLE_SESSION)
    assert (document.titulo, document.actuaciones.get()) == ("Segunda semifinal, entera", twins.own)


def test_the_absorbed_performance_returns_with_its_session_if_that_was_deleted_since(twins):
    fusion = twins.merge()
    edit(twins.own, sesion_id=1)
    with acting():
        fresh(twins.session).delete()
    unmerge(fusion)
    assert fresh(twins.segment).actuacion.sesion == twins.session


def test_undoing_the_load_of_a_performance_does_not_take_its_twin_along(twins):
    edit(twins.twin, puntuacion=None, documentos=[])
    fresh(twins.segment).delete()
    twins.merge()
    with refused("irrecuperable"):
        revert(twins.own_creation)


@pytest.mark.parametrize("winners", [["entry"], ["other_entry"], ["entry", "other_entry"]])
def test_a_first_place_keeps_its_prize_through_a_merge_and_its_undoing(twins, winners):
    for name in winners:
        edit(getattr(twins, name), puesto=1)
    prizes = Premio.objects.filter(concurso=CONTEST, modalidad=5)
    before, fusion = catalogue(), twins.merge()
    assert fresh(twins.entry).premio == prizes.get()
    unmerge(fusion)
    assert catalogue() == before


def test_joined_lyrics_keep_their_page_their_recognitions_and_what_their_documents_hold(twins):
    own, other = piece(twins.kept, "popurri"), piece(twins.absorbed, "popurri", pagina=12)
    for each in (own, other):
        each.reconocimientos.create(evento_id=TRIBUTE)
    document = other.documento
    edit(document, medidas="20 cm", lugares=[2], ingresos=[1], actuaciones=[twins.twin.pk])
    document.creditos.create(entidad_id=27, funcion_id=1)
    document.notas_conservacion.create(fecha="2020-01-01", estado="malo")
    before, fusion = catalogue(), twins.merge()
    assert (fresh(own).pagina, own.reconocimientos.count()) == (12, 1)
    held = own.documentos.get(pk=document.pk)
    lists = (held.lugares, held.ingresos, held.creditos, held.notas_conservacion)
    assert (held.medidas, held.actuaciones.get(), [each.count() for each in lists]) == ("20 cm", twins.own, [1] * 4)
    unmerge(fusion)
    assert catalogue() == before
    edit(own, pagina=3)
    with refused("letra-genero-unico"):
        twins.merge()
    assert Letra.objects.get(pk=other.pk).pagina == 12


@pytest.mark.parametrize("model", [Persona, Empresa])
def test_credits_recognitions_and_accessions_pass_to_the_kept_entity(model):
    more = {"identidad_incompleta": True} if model is Persona else CADIZ
    kept, absorbed = (model.objects.create(nombre=name, **more) for name in ("Foto Luz", "Fotoluz"))
    for each, function in ((kept, 1), (absorbed, 1), (absorbed, 2)):
        Credito.objects.create(documento_id=POSTER, entidad=each, funcion_id=function)
        Reconocimiento.objects.create(evento_id=TRIBUTE, entidad=each, distincion=str(function))
    accession = Ingreso.objects.create(tipo_ingreso="compra", cedente=absorbed)
    assert dict(references_to(absorbed)) == {"créditos": 2, "reconocimientos": 2, "ingresos": 1}
    before, fusion = catalogue(), merge(kept, absorbed)
    assert (kept.creditos.count(), kept.reconocimientos.count(), kept.ingresos.get()) == (2, 2, accession)
    unmerge(fusion)
    assert catalogue() == before


@pytest.mark.parametrize("is_plain_kept", [True, False])
@pytest.mark.parametrize("merged", ["people", "years"])
def test_a_plain_member_gives_way_to_a_voice(merged, is_plain_kept):
    years = [*map(new_year, ["Los lacios", "Los lasios"][: 1 + (merged == "years")])]
    names = ["Uno", "Otro"][: 1 + (merged == "people")]
    people = [Persona.objects.create(alias=name, identidad_incompleta=True) for name in names]
    Rol.objects.create(agrupacion_anio=years[0], persona=people[0], tipo_rol="integrante", observaciones="Del cartel")
    voice = Rol.objects.create(agrupacion_anio=years[-1], persona=people[-1], tipo_rol="voz", tipo_voz="tenor")
    kept, absorbed = (people if merged == "people" else years)[:: 1 if is_plain_kept else -1]
    before, fusion = catalogue(), merge(kept, absorbed)
    assert list(kept.roles.values_list("tipo_voz", "observaciones")) == [("tenor", "Del cartel")]
    edit(voice, tipo_voz="bajo")
    unmerge(fusion)
    edit(voice, tipo_voz="tenor")
    assert catalogue() == before


def test_a_winner_merged_into_another_modalidad_has_one_prize_before_and_after(twins):
    edit(twins.absorbed, modalidad_id=6)
    edit(twins.other_entry, puesto=1)
    prizes = Premio.objects.filter(concurso=CONTEST, modalidad__in=[5, 6])
    fusion = twins.merge()
    assert (fresh(twins.entry).premio, prizes.get().modalidad_id) == (prizes.get(), 5)
    unmerge(fusion)
    assert (fresh(twins.other_entry).premio, prizes.get().modalidad_id) == (prizes.get(), 6)
