"""Random work through the ORM, the API and SQL. Whatever is stored is valid, and is all in the history."""

from collections import Counter
from contextlib import suppress

from django.core.exceptions import ValidationError
from django.db import IntegrityError, connection, transaction
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test

from archivo.choices import NivelDescripcion, TipoDocumento
from carnaval.core.history.actors import acting
from carnaval.core.history.lookup import deleted_records
from carnaval.core.history.models import Cambio
from carnaval.core.history.scope import Scope, net_changes
from carnaval.core.history.tables import tracked_tables
from carnaval.core.history.undoing.recovering import recover
from carnaval.core.history.undoing.restoring import restore
from carnaval.core.integrity.verification import verify
from tests.carnaval.core.rules.edits import MODELS, drop, new, put
from tests.database import copy_demo_in
from tests.support import effort, sql

ROUTES = ("save", "action", "api", "sql")
# Few values, so that records clash often.
TEXT = st.sampled_from(["Uno", "UNO ", "Peña", "Los sereneros del wifi", "ES.CA.ACC/3", "X/3+4.1.2.5", ""])
SMALL, YEAR = st.integers(0, 6), st.sampled_from([1699, 2018, 2019])
one_of = st.sampled_from

# A relation is named by its model; in a list, it is a list of links.
FIELDS = {
    "Tema": {"nombre": TEXT},
    "Persona": {"nombre": TEXT, "dni": TEXT, "identidad_incompleta": st.just(True)},
    "AgrupacionAnio": {
        **{"nombre": TEXT, "anio": YEAR, "num_componentes": SMALL, "agrupacion": "Agrupacion"},
        **{"modalidad": "Modalidad", "categoria": st.just("adultos")},
    },
    "Rol": {
        **{"agrupacion_anio": "AgrupacionAnio", "persona": "Persona"},
        **{"tipo_rol": st.just("orquesta"), "instrumento": "Instrumento"},
    },
    "UsoInstrumento": {"agrupacion_anio": "AgrupacionAnio", "instrumento": "Instrumento", "total": SMALL},
    "Concurso": {"nombre": TEXT, "anio": YEAR, **dict.fromkeys(["categoria", "localidad", "provincia"], st.just("A"))},
    "Participacion": {"agrupacion_anio": "AgrupacionAnio", "concurso": "Concurso"},
    "Obra": {
        "tipo_obra": one_of(["literaria", "musical", "grafica"]),
        **{"agrupacion_anio": "AgrupacionAnio", "signatura": st.integers(10, 30)},
    },
    "Letra": {
        **{"obra": "Obra", "autor": "Entidad", "signatura": SMALL, "coautores": ["Entidad"], "temas": ["Tema"]},
        "genero_letra": one_of(["cuple", "popurri", "pregon"]),
    },
    "Musica": {"obra": "Obra", "autor": "Entidad", "genero_musica": one_of(["cuple", "otro"])},
    "Documento": {
        **{"titulo": TEXT, "codigo_referencia": TEXT, "padre": "Documento", "obras": ["Obra"], "eventos": ["Evento"]},
        **{"nivel_descripcion": one_of(NivelDescripcion.values), "tipo_documento": one_of(TipoDocumento.values)},
    },
}
LINKS = [(model, name) for model, fields in FIELDS.items() for name, kind in fields.items() if isinstance(kind, list)]


def ids_of(model):
    return list(MODELS[model].objects.order_by("pk").values_list("pk", flat=True))


def stored_rows():
    rows = {}
    for table in tracked_tables().values():
        names, columns = ([getattr(field, part) for field in table.fields] for part in ("attname", "column"))
        for values in sql(f"SELECT {', '.join(columns)} FROM {table.name}"):
            row = dict(zip(names, values, strict=True))
            other_end = row[table.related_field.attname] if table.link else None
            rows[table.name, row[table.row_field.attname], other_end] = row
    return rows


class Catalogue(RuleBasedStateMachine):
    def __init__(self, api, outcomes):
        super().__init__()
        self.api, self.outcomes = api, outcomes
        copy_demo_in()
        self.replayed, self.last_change = stored_rows(), 0

    def draw(self, data, kind):
        if isinstance(kind, list):
            return data.draw(st.lists(one_of(ids_of(kind[0])), max_size=2, unique=True))
        return data.draw(one_of(ids_of(kind)) if isinstance(kind, str) else kind)

    def attempt(self, route, work):
        self.outcomes[route, "tried"] += 1
        with suppress(ValidationError, IntegrityError), acting(), transaction.atomic():
            response = work()
            connection.check_constraints()
            assert response is None or response.status_code in (200, 201, 204, 400), response.content
            self.outcomes[route, "stored"] += response is None or response.status_code < 400

    def apply(self, route, edit):
        self.attempt(route, (lambda: edit.by_api(self.api)) if route == "api" else getattr(edit, f"by_{route}"))

    @rule(data=st.data(), route=one_of(ROUTES), model=one_of([name for name in FIELDS if name != "Documento"]))
    def create(self, data, route, model):
        self.apply(route, new(model, **{name: self.draw(data, kind) for name, kind in FIELDS[model].items()}))

    @rule(data=st.data(), route=one_of(ROUTES), model=one_of(list(FIELDS)))
    def edit(self, data, route, model):
        name = data.draw(one_of(list(FIELDS[model])))
        self.apply(route, put(model, self.draw(data, model), **{name: self.draw(data, FIELDS[model][name])}))

    @rule(data=st.data(), route=one_of(ROUTES), link=one_of(LINKS))
    def link(self, data, route, link):
        model, name = link
        self.apply(route, put(model, self.draw(data, model), **{name: self.draw(data, FIELDS[model][name])}))

    @rule(data=st.data(), route=one_of(ROUTES), model=one_of(list(FIELDS)))
    def delete(self, data, route, model):
        self.apply(route, drop(model, self.draw(data, model)))

    @rule(data=st.data(), anchor=one_of([("obras", "Obra"), ("letras", "Letra"), ("documentos", "Documento")]))
    def add_a_document(self, data, anchor):
        url = f"/api/v1/{anchor[0]}/{self.draw(data, anchor[1])}/documentos/"
        self.attempt("api", lambda: self.api.post(url, {"tipo_soporte": "papel", "estante": "1"}))

    @rule(data=st.data())
    def go_back(self, data):
        if gone := list(deleted_records().order_by("pk")):
            deletion = data.draw(one_of(gone))
            self.attempt("history", lambda: recover(tracked_tables()[deletion.tabla].model, deletion.fila))
        elif changes := list(Cambio.objects.filter(accion="cambio").order_by("pk")):
            change = data.draw(one_of(changes))
            record = Scope(tracked_tables()[change.tabla].root, change.fila).record
            if not record.is_bookkeeping:
                self.attempt("history", lambda: restore(record, change.operacion, before=True))

    @invariant()
    def is_valid_and_all_in_the_history(self):
        changes = list(Cambio.objects.filter(pk__gt=self.last_change).order_by("pk"))
        # With no changes, the last assertion shows that the rows are those already verified.
        assert not changes or verify() == []
        for net in net_changes(changes):
            key = (net.table.name, net.row, net.related if net.table.link else None)
            row = self.replayed.pop(key, None)
            assert (row and {name: row[name] for name in net.before}) == net.before
            if net.after is not None:
                self.replayed[key] = {**(row or {}), **net.after}
        self.last_change = changes[-1].pk if changes else self.last_change
        assert self.replayed == stored_rows()


def test_any_work_leaves_a_valid_catalogue(demo, api):
    outcomes = Counter()
    options = settings(
        max_examples=effort(2, 60),
        stateful_step_count=40,
        suppress_health_check=list(HealthCheck),
        phases=[Phase.generate],
    )
    run_state_machine_as_test(lambda: Catalogue(api, outcomes), settings=options)
    for route in ROUTES:
        assert 0 < outcomes[route, "stored"] < outcomes[route, "tried"], outcomes
