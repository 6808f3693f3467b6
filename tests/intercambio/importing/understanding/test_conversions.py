import pytest

from intercambio.importing.conversions import CONVERSIONS
from intercambio.importing.conversions.contests import COAC


@pytest.mark.parametrize(
    ("name", "cells", "expected"),
    [
        ("agrupacion", ["Los del faro (Chirigota infantil)"], "Los del faro"),
        ("agrupacion", ["Los del faro (y su farero) (Chirifota juvenil) (1998)"], "Los del faro (y su farero)"),
        ("agrupacion", ["Los del faro (una chirigota infantil)"], "Los del faro (una chirigota infantil)"),
        ("agrupacion", ["Comparsa «Las salineras»"], "Las salineras"),
        ("agrupacion", ["Los del «Faro»"], "Los del «Faro»"),
        ("agrupacion", ["La comparsa de los erizos"], "La comparsa de los erizos"),
        ("anio-del-nombre", ["Las salineras (Comparsa, 1998)"], "1998"),
        ("anio-del-nombre", ["Los de 1812"], ""),
        ("modalidad", ["CHIRIGOTAS", "Los del faro"], "Chirigota"),
        ("modalidad", ["INFANTIL", "Los del faro (Chirifota infantil)"], "Chirigota"),
        ("modalidad", ["CALLEJERA", "El coro de los grillos"], ""),
        ("modalidad", ["Coro a pie"], "Coro"),
        ("modalidad", ["Zambomba"], "Zambomba"),
        ("submodalidad", ["Coro a pie"], "A pie"),
        ("submodalidad", ["CALLEJERA"], "Callejera"),
        ("submodalidad", ["Comparsa juvenil"], ""),
        ("categoria", ["Infantiles"], "infantil"),
        ("categoria", ["Senior"], "adultos"),
        ("categoria-citada", ["Chirigota", "Parque Infantil"], ""),
        ("categoria-citada", ["Comparsa juvenil", "Las salineras"], "juvenil"),
        ("nombre-anterior", ["La marea (y su resaca) (4º Semifinales)"], "La marea (y su resaca)"),
        ("nombre-anterior", ["La marea (y su resaca)"], "La marea (y su resaca)"),
        ("nombre-anterior", ["Nueva agrupación"], ""),
        ("nombre-anterior", ["La nueva agrupación del barrio"], "La nueva agrupación del barrio"),
        ("localidad", ["Barbate(Cádiz)"], "Barbate"),
        ("localidad", ["Cádiz (La Viña)"], "Cádiz (La Viña)"),
        ("provincia", ["La Carolina - Jaen"], "Jaén"),
        ("provincia", ["Sevilla"], "Sevilla"),
        ("provincia", ["Rota"], ""),
        ("puesto", ["Primer premio"], "1"),
        ("puesto", ["8º Cuartos"], "8"),
        ("puesto", ["3.0"], "3"),
        ("puesto", ["Cuartos de final"], ""),
        ("puesto", ["1er accésit"], ""),
        ("fase", ["Cuartos de final"], "Cuartos"),
        ("fase", ["semifinalista"], "Semifinales"),
        ("coac", ["0", "CORO"], COAC),
        ("coac", ["47", "JUVENIL"], f"{COAC} (juvenil)"),
        ("coac", ["", "ROMANCERO"], ""),
        ("genero", ["Cuplés"], "cuple"),
        ("genero", ["2º pasodoble"], "pasodoble"),
        ("genero", ["Final de popurí"], "cuarteta"),
        ("genero", ["Credo"], ""),
        ("titulo-de-pieza", ['Cuplé "La suegra"'], "La suegra"),
        ("titulo-de-pieza", ["Pasodoble - El levante"], "El levante"),
        ("titulo-de-pieza", ["Pasodoble inédito"], "Pasodoble inédito"),
        ("titulo-de-pieza", ["Presentacion"], ""),
        ("anio", ["Carnaval de 1.998"], "1998"),
        ("anio", ["11/01/2026"], "2026"),
        ("anio", ["1998-1999"], "1998-1999"),
        ("fechas", ["1950", "1960"], "1950-1960"),
        ("fechas", ["start=1826;end=1830"], "1826-1830"),
        ("fechas", ["label==creation;;date_type==single;;begin==2003"], "2003"),
        ("lista", ["Mar|~|Sal"], "Mar; Sal"),
        ("fechas", ["NULL", ""], ""),
        ("fecha-aproximada", ["1899", "yes"], "ca. 1899"),
        ("dia-mes-anio", ["7", "2", "1961"], "1961-02-07"),
        ("dia-mes-anio", ["7", "", "1961"], "1961"),
        ("dia-mes-anio", ["7", "febrero", "1961"], "7 de febrero de 1961"),
        ("lista", ["Mar | Sal; mar", "Viento"], "Mar; Sal; Viento"),
        ("etiquetas", ["mar, sal"], "mar; sal"),
        ("url", ["http://example.org/a.jpg, http://example.org/b.jpg"], "http://example.org/a.jpg"),
        ("url", ["/objects/a.jpg"], ""),
        ("publicado", ["TRUE"], "sí"),
        ("publicado", [""], "no"),
        ("publicado", ["pendiente"], "no"),
        ("agrupacion", ["Las olas (cabeza de serie)"], "Las olas"),
        ("agrupacion-tras-modalidad", ["Chirigota Los raros*"], "Los raros"),
        ("modalidad-ante-nombre", ["Chirigota infantil Los raros"], "Chirigota"),
        ("categoria-citada", ["Chirigota infantil Los raros"], "infantil"),
        ("agrupacion", ["Comparsa Los raros"], "Comparsa Los raros"),
        ("puesto", ["1º ex aequo"], "1"),
        ("lista", ["Arcos Vela, Lola^^Mesa, Toni"], "Arcos Vela, Lola; Mesa, Toni"),
        ("instrumento", ["Segunda y guitarra"], ""),
        ("apellidos-y-nombre", ["Ana", "Gil", "Paz"], "Gil Paz, Ana"),
        ("voz", ["Tenor y director"], "tenor"),
        ("cargo", ["Tenor y director"], "director"),
    ],
)
def test_a_conversion(name, cells, expected):
    assert CONVERSIONS[name]([("", cell) for cell in cells]) == expected


def test_conversions_that_read_the_headings():
    assert CONVERSIONS["rotulado"]([("Nº de caja", "3.0"), ("CARPETA", "Carpeta 2")]) == "Caja 3, Carpeta 2"
    assert CONVERSIONS["creditos"]([("Fotógrafo/a", "Ana Gil"), ("dc:publisher", "n/a")]) == "Fotógrafo: Ana Gil"
    assert CONVERSIONS["duracion"]([("Duración (min)", "90")]) == "90 min"
    assert CONVERSIONS["coac"]([("COAC", "no"), ("premio", "")]) == ""


@pytest.mark.parametrize("name", CONVERSIONS)
def test_no_conversion_fails_on_odd_cells(name):
    for cell in ("", "(", "()", '""', "\n", "²", "_", "(a" * 50_000, "1" * 100_000, "a " * 100_000):
        for count in (1, 2, 3, 4):
            assert isinstance(CONVERSIONS[name]([(cell, cell)] * count), str)
