"""The importer's `Draft` does by hand what the signals and the actions do. The same plan must leave the same rows."""

from collections import Counter
from contextlib import contextmanager
from dataclasses import dataclass, fields
from pprint import pformat

import pytest
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Model
from hypothesis import HealthCheck, Phase, given, note, settings
from hypothesis import strategies as st

from archivo.filing import INHERITED_FIELDS
from archivo.models import Documento
from carnaval.core.actions import save_record
from carnaval.core.history.tables import tracked_tables
from carnaval.core.rules import change
from carnaval.core.rules.violation import violations_in
from consulta.index import functions as index
from entidades.models import AgrupacionAnio, Persona
from intercambio.importing.draft import Draft
from intercambio.importing.kinds import Kind, references
from intercambio.importing.kinds.row import Row
from intercambio.importing.loading.loader import Loader
from intercambio.importing.loading.repeats import Repeats
from intercambio.sheets.errors import InputError
from obras import actions, signaturas
from obras.actions.documents import as_fields, may_fill_placeholder
from obras.choices import WORK_OF_PIECE
from obras.links import Links
from obras.models import Componente, Described, Letra, Obra
from tests.intercambio.importing.plans import FONDS, OPENING, PLANS, TOUR, Nth, Step
from tests.intercambio.importing.running import counts
from tests.support import DERIVED_TABLES, catalogue_tables, effort, sql

# Both ways draw the same ids for these, since neither is left the gaps of a refusal. Other ids are not compared.
NUMBERED = sorted(
    {
        field.related_model._meta.db_table
        for table in tracked_tables().values()
        for field in table.fields
        if field.is_relation and field.target_field.column == "id"
    }
)
NOT_COMPARED = {
    # The clock.
    "intercambio_cosecha": "fecha",
    # A hash of what the other columns hold, with the former codes in the order of their ids.
    "consulta_entrada": "huella",
    **{table: "id" for table in catalogue_tables() if table not in NUMBERED},
}


@dataclass(frozen=True)
class Stored:
    model: type
    pk: int


def mapped(value, kind, convert):
    """The step or value, with each reference of this kind converted."""
    if isinstance(value, Step):
        return Step(mapped(value.target, kind, convert), mapped(value.values, kind, convert))
    if isinstance(value, dict):
        return {name: mapped(each, kind, convert) for name, each in value.items()}
    if isinstance(value, list):
        return list(dict.fromkeys(mapped(each, kind, convert) for each in value))
    return convert(value) if isinstance(value, kind) else value


def with_records(step):
    """Raises LookupError if the catalogue has nothing that the step could mean."""
    linked = []

    def find(nth):
        rows = nth.model.objects.filter(**nth.where).order_by("-pk")
        if step_is_of_document and linked and issubclass(nth.model, Described):
            path = "agrupacion_anio" if nth.model is Obra else "obra__agrupacion_anio"
            rows = rows.filter(**{path: linked[0].work.agrupacion_anio_id})
        if not (rows := list(rows)):
            raise LookupError
        found = rows[nth.position % len(rows)]
        linked.extend([found] if isinstance(found, Described) else [])
        return found

    step_is_of_document = getattr(step.target, "model", step.target) is Documento
    found = mapped(step, Nth, find)
    # To an import, a code that is or was in use names its document, and is no value to write.
    if Documento.objects.with_code(found.values.get("codigo_referencia", "")).exists():
        raise LookupError
    return found


def links_in(values):
    return Links(**{link.name: values[link.name] for link in fields(Links) if link.name in values})


def by_action(step, under):
    target, values = step.target, dict(step.values)
    if isinstance(target, Documento):
        place = values.get("orden", target.orden)
        keep_place(actions.update_document(target, values), place)
    elif isinstance(target, Model):
        save_record(target, values)
    elif target is Documento:
        links = links_in(values)
        anchor = next(iter([*links.recorded, *links.eventos]), links.padre)
        if fills_placeholder(links, values):
            place = values.get("orden", anchor.documento.orden)
            keep_place(actions.add_document(anchor, values), place)
            return
        # The action takes these from the units above. An import stores only what its sheet says.
        values = dict.fromkeys(INHERITED_FIELDS, "") | values
        actions.add_document(anchor, values) if anchor else actions.start_fonds(values)
    else:
        newest = Documento.objects.latest("pk").pk if under else 0
        if issubclass(target, Componente) and "obra" not in values:
            actions.add_piece(values.pop("agrupacion_anio"), target, values)
        else:
            save_record(target(), values)
        for placeholder in Documento.objects.filter(pk__gt=newest) if under else ():
            actions.update_document(placeholder, {"padre": under})


def keep_place(document, place):
    """The action clears the `orden` of a document that moves. In an import, an empty cell erases nothing."""
    if document.orden != place:
        save_record(document, {"orden": place})


def fills_placeholder(links, values):
    return may_fill_placeholder(links, values) and not links.recorded[0].documento.is_real


class Steps(Kind):
    """Asks of the draft what the importer's own kinds do, but finds each record by its id."""

    name, columns = "pasos", []

    def load(self, row, draft):
        def find(stored):
            if (record := draft.get(stored.model, stored.pk)) is None:
                raise InputError("does_not_exist", str(stored))
            if isinstance(record, Componente):
                record.obra = find(Stored(Obra, record.obra_id))
            return record

        step = mapped(row.context, Stored, find)
        target, values = step.target, step.values
        if target is Documento:
            links = links_in(values)
            if not fills_placeholder(links, values):
                row.describes(draft.create_document(links, values), is_new=True)
                return
            target = links.recorded[0].documento
        if isinstance(target, Model):
            self.save(row, draft, target, as_fields(values), type(target))
            return
        if issubclass(target, Componente) and "obra" not in values:
            kind = WORK_OF_PIECE[target._meta.model_name]
            values["obra"] = references.work_of_group(draft, values.pop("agrupacion_anio"), kind)
        self.save(row, draft, None, values, target)


class NoRepeats(Repeats):
    """A plan may come back to a record, as a sheet's rows do to the works and groups that they name."""

    def check(self, row):
        pass

    def refuse_if_described(self, row, batch):
        pass


class GaplessDraft(Draft):
    def discard(self):
        super().discard()
        rewind_ids()


def rewind_ids():
    each = "setval(pg_get_serial_sequence('{0}', 'id'), (SELECT greatest(max(id), 1000) FROM {0}))"
    sql("SELECT " + ", ".join(map(each.format, NUMBERED)))


def run_actions(plan, under):
    """The batches for the draft, each step with the rules that refused it."""
    batches = []
    for steps in plan:
        batches.append([])
        waiting = [(step, False) for step in steps]
        for planned, is_put_off in waiting:
            try:
                step = with_records(planned)
            except LookupError:
                continue
            by_id = mapped(step, Model, lambda record: Stored(type(record), record.pk))
            try:
                with change():
                    by_action(step, under)
            except ValidationError as error:
                rewind_ids()
                # It goes alone, since a batch is checked as a whole and another row might make it valid.
                # And last, so as not to cut the batch.
                if is_put_off:
                    batches += [[(by_id, {violation.code for violation in violations_in(error)})], []]
                else:
                    waiting.append((planned, True))
                continue
            if "codigo_referencia" in step.values:
                # A code that is replaced within the batch that would give it is never given, nor kept as a former one.
                batches.append([])
            batches[-1].append((by_id, set()))
    return batches


def run_draft(batches, under):
    with signaturas.in_bulk():
        kind, draft = Steps(), GaplessDraft(under)
        for batch in batches:
            rows = (Row(number, {}, context=step) for number, (step, _codes) in enumerate(batch))
            for row, (step, expected) in zip(Loader(kind, draft, NoRepeats(kind)).load(rows), batch, strict=True):
                codes = {error.code for error in row.errors}
                # The database stops at the first broken constraint, where a form lists several.
                assert codes & expected or codes == expected, step
            draft.join_waiting_years()


def every_row():
    index.refresh()
    each = "SELECT '{0}', (to_jsonb(t) - '{1}')::text FROM {0} t"
    tables = (*catalogue_tables(), *DERIVED_TABLES)
    return Counter(sql(" UNION ALL ".join(each.format(table, NOT_COMPARED.get(table, "")) for table in tables)))


@contextmanager
def undone():
    # What the triggers have planned for would be rolled back too, and they would plan it all again.
    sql("SELECT carnaval_rules_replan()")
    rewind_ids()
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def assert_same_rows(plan, under=None):
    with undone():
        batches = run_actions(plan, under)
        by_actions = every_row()
    with undone():
        run_draft(batches, under)
        by_draft = every_row()
    only = {"the draft": by_draft - by_actions, "the actions": by_actions - by_draft}
    if differences := [f"Only by {way}: {table} {row}" for way, rows in only.items() for table, row in rows]:
        pytest.fail("\n".join(differences))
    return batches


@pytest.fixture
def fonds(db):
    """Opens the catalogue."""
    rewind_ids()
    run_actions([OPENING], None)
    index.refresh()
    sql("DELETE FROM carnaval_pending")
    return Documento.objects.get(**FONDS)


def test_the_tour_leaves_the_same_rows(fonds):
    refusals = [codes for batch in assert_same_rows(TOUR) for _step, codes in batch]
    assert len(refusals) == sum(map(len, TOUR))
    assert [code for codes in refusals for code in codes] == [
        "componente-signatura-unica",
        "obra-signatura-unica",
        "componente-autor",
    ]


def test_a_new_document_of_a_piece_is_as_public_as_an_earlier_row_left_its_work(fonds, run):
    letra = Step(Letra, {"agrupacion_anio": Nth(AgrupacionAnio), "genero_letra": "cuple", "autor": Nth(Persona)})
    run_actions([[letra]], fonds)
    for code in (Obra.objects.get().documento.codigo_referencia, fonds.codigo_referencia):
        for cell in ("no", "sí"):
            rows = f"{code},{cell},,,\n,,Los piratas,1,Copia {code} {cell}\n"
            assert counts(run("codigo_referencia,publicado,agrupacion,letra,titulo\n" + rows)) == [1, 1, 0]
            assert Documento.objects.latest("pk").publicado == (cell == "sí"), (code, cell)


@settings(
    max_examples=effort(2, 50),
    phases=[Phase.generate],
    suppress_health_check=list(HealthCheck),
)
@given(plan=PLANS, is_filed=st.booleans())
def test_any_plan_leaves_the_same_rows(fonds, plan, is_filed):
    note(pformat(plan, width=200))
    assert_same_rows(plan, Documento.objects.get(pk=fonds.pk) if is_filed else None)
