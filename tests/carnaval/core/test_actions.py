import pytest

from carnaval.core.actions import save_record
from entidades.models import AgrupacionAnio
from obras.actions import add_piece
from obras.models import Letra


def test_a_misspelt_field_is_not_dropped_in_silence(demo):
    year = AgrupacionAnio.objects.get(pk=3)
    with pytest.warns(UserWarning, match="Letra has no field 'transcripción'"):
        add_piece(year, Letra, {"genero_letra": "cuple", "autor_id": 3, "titulo": "Uno", "transcripción": "Dos"})
    with pytest.warns(UserWarning, match="GestionInformacion has no field 'fuente'"):
        save_record(year, {"gestion": {"fuente": "Un acta"}})
