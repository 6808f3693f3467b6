"""`full_clean()` and a plain `ModelForm` say what `save()` would, and leave no trace."""

import copy

import pytest
from django import forms
from django.core.exceptions import NON_FIELD_ERRORS
from django.db import connection

from archivo.models import Documento, Tema
from carnaval.core.db.sql import rows_of
from carnaval.core.history.models import Cambio
from carnaval.core.records.catalogue import catalogue_models
from carnaval.core.rules import Refusal, change
from carnaval.core.rules.definition import CLAUSES, Declared
from entidades.models import AgrupacionAnio, Rol, Voz
from eventos.models import Concurso, Evento
from obras.models import Letra, Literaria, Musical, Obra
from prestamos.models import Lector
from tests.carnaval.core.rules.cases import CADIZ, CASES, YEAR
from tests.support import one_of_each, refused, snapshot

pytestmark = pytest.mark.usefixtures("demo")


def form_for(instance, /, **data):
    return forms.modelform_factory(type(instance), fields=list(data))(data, instance=instance)


def codes(form):
    return {name: [error.code for error in errors] for name, errors in form.errors.as_data().items()}


def typed(edit):
    """The values that a plain form can carry. A text that it would strip away is a fault of the field, not a rule's."""
    offered = forms.fields_for_model(edit.model)
    return {
        name: value
        for name, value in edit.values.items()
        if name in offered and (str(value or "").strip() or value == 0 or not offered[name].required)
    }


def awaited(record):
    """The required relations that it lacks. A form that leaves one out is valid, and its view gives it."""
    keys = (key for key in record._meta.concrete_fields if key.is_relation and not (key.null or key.blank))
    return [key.name for key in keys if getattr(record, key.attname) is None]


def fits_a_form(case):
    edit = case.edit
    # A required relation that is not typed is the view's to give.
    if edit.values and edit.model is Letra and edit.pk is None and "autor" not in edit.values:
        return False
    return edit.values and "save" in case.routes and edit.split()[1].keys() <= typed(edit).keys()


def sort_of(case):
    return case.rule, case.is_refused, case.is_refused and (case.edit.pk is None, bool(case.edit.split()[1]))


@pytest.mark.parametrize("case", one_of_each(filter(fits_a_form, CASES), sort_of), ids=str)
def test_a_form_says_what_saving_would_whichever_fields_it_has(case):
    for edit in case.given:
        edit.by_action()
    values, lists = typed(case.edit), case.edit.split()[1]
    # The second leaves every column out. The instance brings their values.
    whole, bare = form_for(case.edit.unsaved(), **values), form_for(case.edit.unsaved(), **lists)
    if case.is_refused:
        assert not whole.is_valid()
        found = {code for each in codes(bare).values() for code in each}
        assert case.rule in found
        assert whole.errors.keys() <= {*values, NON_FIELD_ERRORS}
    else:
        assert (whole.errors, bare.errors) == ({}, {})
        whole.save()


def test_forms_are_tried_with_every_rule_that_one_can_break():
    tried = {case.rule for case in CASES if case.is_refused and fits_a_form(case)}
    # Only a deletion breaks this one.
    assert {case.rule for case in CASES} - tried == {"gestion-existe"}


@pytest.mark.parametrize("model", [*catalogue_models(), Literaria, Voz], ids=lambda model: model.__name__)
def test_a_new_record_with_nothing_typed_is_refused_in_words_or_can_be_saved(model):
    form = form_for(model())
    if awaited(model()):
        assert form.errors.keys() <= {NON_FIELD_ERRORS}
    elif form.is_valid():
        assert form.save().pk > 0
    else:
        assert list(form.errors) == [NON_FIELD_ERRORS]
        assert "invalid" not in codes(form)[NON_FIELD_ERRORS]


def test_an_error_goes_on_its_field_if_the_form_has_it():
    cuple = {"genero_letra": "cuple", "autor": 3}
    assert codes(form_for(Letra(), obra=4, **cuple)) == {"obra": ["componente-tipo-obra"]}
    assert codes(form_for(Letra(obra_id=4), **cuple)) == {NON_FIELD_ERRORS: ["componente-tipo-obra"]}
    assert codes(form_for(Letra.objects.get(pk=7), signatura=1)) == {"signatura": ["componente-signatura-unica"]}
    assert codes(form_for(Letra.objects.get(pk=1), coautores=[3])) == {"coautores": ["componente-autor"]}
    assert codes(form_for(Literaria(), titulo="")) == {"titulo": ["documento-obligatorios"]}
    assert codes(form_for(Voz(agrupacion_anio_id=1), persona=7, tipo_voz="bajo")) == {"persona": ["rol-unico"]}
    # The rule is the entry's, and names a field that a year does not have.
    assert codes(form_for(AgrupacionAnio.objects.get(pk=3), anio=2016)) == {
        NON_FIELD_ERRORS: ["participacion-mismo-anio"]
    }
    restricted = Letra.objects.get(pk=4)
    restricted.transcripcion_acceso, restricted.transcripcion_embargo_hasta = "embargo", "2080-01-01"
    restricted.save()
    assert codes(form_for(Letra.objects.get(pk=4), transcripcion_acceso="publico")) == {
        NON_FIELD_ERRORS: ["embargo-sin-efecto"]
    }


def test_a_faulty_field_brings_no_false_error():
    assert codes(form_for(Letra(), obra=1, genero_letra="cuple", autor=99999)) == {"autor": ["invalid_choice"]}


def test_full_clean_reports_a_rule_about_an_excluded_field():
    with refused("componente-tipo-obra") as caught:
        Letra(obra_id=4, genero_letra="cuple", autor_id=3).full_clean(exclude=["obra"])
    assert list(caught.value.message_dict) == [NON_FIELD_ERRORS]


def test_a_list_that_the_form_declares_itself_is_checked_too():
    class Form(forms.ModelForm):
        generales = forms.ModelMultipleChoiceField(Tema.objects.all(), widget=forms.CheckboxSelectMultiple)

        class Meta:
            model, fields = Tema, ["generales"]

    assert codes(Form({"generales": [1]}, instance=Tema.objects.get(pk=1))) == {"generales": ["tesauro-sin-ciclos"]}


def test_a_form_is_saved_whole_or_not_at_all():
    form = form_for(Letra.objects.get(pk=2), titulo="Otro", coautores=[5])
    assert form.is_valid()
    form.cleaned_data["coautores"] = [form.instance.autor]
    with refused("componente-autor"):
        form.save()
    assert Letra.objects.get(pk=2).titulo != "Otro"
    unchecked = form_for(Letra(), obra=4, genero_letra="cuple", autor=3)
    unchecked.checks_rules = False
    with refused("componente-tipo-obra"):
        unchecked.save()
    assert (unchecked.instance.pk, unchecked.instance.documento_id) == (None, None)


def test_validating_leaves_no_trace():
    def next_numbers():
        work, reader = Musical.objects.create(titulo="Suelta"), Lector.objects.create(nombre="Ana")
        contest = Concurso.objects.create(nombre=f"El {work.signatura}", anio=2019, categoria="adultos", **CADIZ)
        return work.signatura, int(reader.numero[1:]), contest.pk

    first, before, changes = next_numbers(), snapshot(), Cambio.objects.count()
    renamed = AgrupacionAnio.objects.get(pk=3)
    renamed.nombre = "Los otros"
    lyric = Letra.objects.prefetch_related("temas").get(pk=1)
    new = [Musical(titulo="Otra"), Lector(nombre="Eva"), Letra(obra_id=1, genero_letra="cuple", autor_id=3)]
    new += [Concurso(nombre="Otro", anio=2019, categoria="adultos", **CADIZ)]
    for record in (*new, renamed, lyric):
        held = {name: copy.copy(value) for name, value in vars(record).items() if name not in ("_state", "_baseline")}
        is_new = record._state.adding
        record.full_clean()
        assert form_for(record, **({"temas": [2]} if isinstance(record, Letra) else {})).is_valid()
        assert ({name: vars(record)[name] for name in held}, record._state.adding) == (held, is_new)
    assert (snapshot(), Cambio.objects.count()) == (before, changes)
    assert next_numbers() == tuple(number + 1 for number in first)


def test_a_step_of_a_change_answers_only_for_itself():
    with change():
        loose = Documento.objects.get(pk=15)
        loose.eventos.clear()
        Tema(nombre="Nuevo").full_clean()
        loose.eventos.add(Evento.objects.get(pk=2))


def test_inlines_work_with_a_new_record_and_with_a_stored_one():
    formset = forms.inlineformset_factory(AgrupacionAnio, Rol, fields=["persona", "tipo_rol", "tipo_voz"])
    data = {"roles-TOTAL_FORMS": 1, "roles-INITIAL_FORMS": 0, "roles-0-persona": 7}
    data |= {"roles-0-tipo_rol": "voz", "roles-0-tipo_voz": "bajo"}
    assert codes(formset(data, instance=AgrupacionAnio.objects.get(pk=1))[0]) == {"persona": ["rol-unico"]}
    year = form_for(AgrupacionAnio(), nombre="Los nuevos", anio=1990, **YEAR)
    members = formset(data, instance=year.instance)
    assert year.is_valid() and members.is_valid()
    year.save()
    assert [role.agrupacion_anio for role in members.save()] == [year.instance]


def test_a_form_that_is_completed_later_leaves_the_rules_to_the_save():
    assert codes(form_for(Letra(), obra=4, genero_letra="cuple")) == {"obra": ["componente-tipo-obra"]}
    assert form_for(Letra(), obra=1, genero_letra="cuple").save(commit=False).autor_id is None
    Letra(genero_letra="cuple", autor_id=3).full_clean(exclude=["obra"])
    form = form_for(Letra(), genero_letra="cuple", autor=3)
    lyric = form.save(commit=False)
    lyric.obra = Obra.objects.get(pk=4)
    with pytest.raises(Refusal):
        lyric.save()
    lyric.obra = Obra.objects.get(pk=1)
    lyric.save()
    connection.check_constraints()
    assert lyric.signatura == 2


def test_a_constraint_knows_every_column_that_it_reads(db):
    """It is not asked about again while those are untouched."""
    depending = """SELECT DISTINCT attname::text FROM pg_depend
        JOIN pg_attribute ON (attrelid, attnum) = (refobjid, refobjsubid)
        WHERE objid IN (SELECT oid FROM pg_constraint WHERE conname = %s
            UNION SELECT oid FROM pg_class WHERE relname = %s)"""
    for clause in CLAUSES.values():
        if isinstance(clause, Declared):
            assert clause.reads == {name for (name,) in rows_of(depending, clause.key, clause.key)}, clause.key
