import pytest
from django.apps import apps

from archivo.models import Documento
from carnaval.core.db.bulk import new_record
from carnaval.core.models import Record
from obras.models import Letra, Obra


def contents(record):
    return {name: repr(value) for name, value in vars(record).items() if name != "_state"}


def test_a_new_record_starts_as_its_model_would_start_it():
    for model in (each for each in apps.get_models() if issubclass(each, Record)):
        assert contents(new_record(model, {})) == contents(model()), model


def test_new_records_share_nothing():
    work = Obra(pk=7)
    first, second = new_record(Letra, {"obra": work, "titulo": "Una"}), new_record(Letra, {})
    assert (first.obra, first.obra_id, first.titulo, first._state.adding) == (work, 7, "Una", True)
    assert (second.obra_id, second.titulo, second._state.fields_cache) == (None, Letra().titulo, {})
    with pytest.raises(TypeError, match="unexpected keyword"):
        new_record(Documento, {"no_such_field": 1})
