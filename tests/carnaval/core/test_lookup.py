import pytest
from django.contrib.auth.models import AnonymousUser

from archivo.models import Tema
from carnaval.core.lists.lookup import matching
from tests.support import sql


@pytest.mark.parametrize("name", ["La Viña", "LA VIÑA", "la vin\u0303a", "Lá vi\u00adña", "Adivinanza", "lavina"])
@pytest.mark.parametrize("text", ["vina", "VIÑA a", "v i n a vi in na vin ina vina"])
def test_a_word_is_found_however_it_was_stored(db, name, text):
    sql("INSERT INTO archivo_tema (nombre, descripcion) VALUES (%s, ''), ('Viñeta', ''), ('Ñandú', '')", name)
    assert [each.nombre for each in matching(Tema.objects.all(), text, AnonymousUser())] == [name]
