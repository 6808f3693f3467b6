"""For each rule that spans rows, two transactions that are valid alone and invalid together.

A step is an edit, applied as plain SQL, or a statement.
"""

from dataclasses import dataclass

from tests.carnaval.core.rules.cases import CADIZ, COMPUESTA, LOAN, SIMPLE
from tests.carnaval.core.rules.edits import new, put


@dataclass
class Pair:
    rule: str
    first: list
    second: list
    given: tuple = ()
    # Both must write one same key, so the second meets that conflict before it can meet the rule.
    collides: bool = False


def pair(rule, first, second, **options):
    return Pair(rule, *(steps if isinstance(steps, list) else [steps] for steps in (first, second)), **options)


def both(rule, model, ids, **values):
    return pair(rule, *(put(model, pk, **values) for pk in ids))


def twice(rule, edit):
    return pair(rule, edit, edit)


def rewritten(table, pk, **columns):
    """A kind cannot be updated, but its row can be deleted and inserted again."""
    changes = ", ".join(f"{name} = '{value}'" for name, value in columns.items())
    return (
        f"CREATE TEMP TABLE kept ON COMMIT DROP AS SELECT * FROM {table} WHERE id = {pk}; UPDATE kept SET {changes};"
        f"DELETE FROM {table} WHERE id = {pk}; INSERT INTO {table} TABLE kept"
    )


def role(group, person, **values):
    return new("Rol", agrupacion_anio=group, persona=person, **values)


BASS = {"tipo_rol": "voz", "tipo_voz": "bajo"}
CONTEST = new("Concurso", id=500, nombre="Antiguo", anio=1932, categoria="adultos", **CADIZ)
UNLINK = "DELETE FROM obras_{0}_documentos WHERE {0}_id = {1} AND documento_id = {2}".format
LINK = "INSERT INTO obras_{0}_documentos ({0}_id, documento_id) VALUES ({1}, {2})".format

PAIRS = [
    both("termino-unico", "Tema", (1, 2), nombre="Igual"),
    pair("tesauro-sin-ciclos", put("Tema", 1, generales=[2]), put("Tema", 2, generales=[1])),
    pair("sinonimo-no-preferido", put("Tema", 1, variantes="Elogio"), put("Tema", 2, nombre="Elogio")),
    pair(
        "entidad-subtipo",
        new("Agrupacion", id=500, **CADIZ),
        new("Empresa", id=500, nombre="A la vez", **CADIZ),
        collides=True,
    ),
    both("persona-dni-unico", "Persona", (4, 5), dni="7"),
    both("empresa-cif-unico", "Empresa", (17, 18), cif="7"),
    both("empresa-unica", "Empresa", (17, 18), nombre="Igual", **CADIZ),
    both("agrupacion-nombre-unico", "AgrupacionAnio", (7, 9), nombre="Igual", homonimo=False),
    pair("num-componentes", put("AgrupacionAnio", 1, num_componentes=4), role(1, 4, **BASS)),
    pair("rol-unico", role(1, 4, **BASS), role(1, 4, tipo_rol="orquesta", instrumento=1)),
    twice("cargo-unico", role(1, 4, tipo_rol="cargo", tipo_cargo="director")),
    twice("uso-unico", new("UsoInstrumento", agrupacion_anio=1, instrumento=1)),
    pair(
        "instrumento-total",
        new("UsoInstrumento", agrupacion_anio=1, instrumento=5, total=0),
        role(1, 4, tipo_rol="orquesta", instrumento=5),
    ),
    pair(
        "gestion-existe",
        "DELETE FROM entidades_gestioninformacion WHERE agrupacion_anio_id = 500;"
        "DELETE FROM entidades_agrupacionanio WHERE id = 500",
        "DELETE FROM entidades_gestioninformacion WHERE agrupacion_anio_id = 500;"
        "INSERT INTO entidades_gestioninformacion (agrupacion_anio_id, en_prensa, en_documento_oficial, fuentes,"
        " observaciones) VALUES (500, false, false, '', '')",
        given=(
            new("AgrupacionAnio", id=500, nombre="Sola", anio=1990, agrupacion=19, modalidad=2, categoria="adultos"),
        ),
        collides=True,
    ),
    both("evento-unico", "Evento", (5, 6), nombre="Igual", **CADIZ),
    pair(
        "evento-concurso",
        new("Concurso", id=500, nombre="Uno", anio=1932, categoria="adultos", **CADIZ),
        new("Evento", id=500, nombre="Otro", anio=1932, tipo_evento="homenaje", **CADIZ),
        collides=True,
    ),
    twice("premio-unico", new("Premio", concurso=2, modalidad=2, puesto=9)),
    twice("participacion-unica", new("Participacion", agrupacion_anio=7, concurso=2)),
    pair(
        "participacion-mismo-anio",
        put("AgrupacionAnio", 8, anio=1931),
        new("Participacion", agrupacion_anio=8, concurso=500),
        given=(CONTEST,),
    ),
    pair(
        "obra-signatura-unica",
        put("Obra", 500, signatura=70),
        put("Obra", 501, signatura=70),
        given=(
            new("Obra", id=500, tipo_obra="musical", agrupacion_anio=1, signatura=50),
            new("Obra", id=501, tipo_obra="musical", agrupacion_anio=2, signatura=51),
            put("Documento", 1001, codigo_referencia="A/50.70"),
            put("Documento", 1002, codigo_referencia="B/51.70"),
        ),
    ),
    pair(
        "obra-unica-por-tipo",
        *(
            [
                put("Obra", work, agrupacion_anio=7),
                f"UPDATE archivo_documento SET titulo = 'Los grumetes del barreño' "
                f"WHERE id = (SELECT documento_id FROM obras_obra WHERE id = {work})",
            ]
            for work in (1, 2)
        ),
    ),
    pair(
        "componente-tipo-obra",
        rewritten("obras_obra", 14, tipo_obra="musical"),
        [
            put("Documento", 14, codigo_referencia="A/5.1.14"),
            put("Documento", 13, codigo_referencia="B/5.1.14"),
            put("Documento", 19, codigo_referencia="C/5.1.14"),
            put("Disenio", 1, obra=14),
        ],
        collides=True,
    ),
    pair(
        "componente-signatura-unica",
        *(
            [
                put("Letra", pk, signatura=9),
                f"UPDATE archivo_documento SET codigo_referencia = codigo_referencia || '.9' "
                f"WHERE id = (SELECT documento_id FROM obras_letra WHERE id = {pk})",
            ]
            for pk in (6, 7)
        ),
    ),
    pair("componente-autor", put("Letra", 2, autor=4), put("Letra", 2, coautores=[4])),
    pair(
        "letra-genero-unico",
        put("Letra", 5, genero_letra="popurri"),
        put("Letra", 6, genero_letra="popurri"),
        given=(put("Letra", 7, genero_letra="cuple"),),
    ),
    both("musica-genero-unico", "Musica", (1, 2), genero_musica="vals"),
    pair(
        "pregon-sin-agrupacion",
        put("Letra", 1, genero_letra="pregon"),
        put("Obra", 1, agrupacion_anio=1),
        given=(put("Obra", 1, agrupacion_anio=None),),
    ),
    twice("creacion-unica", new("Creacion", disenio=3, entidad=17)),
    pair(
        "documento-principal",
        [UNLINK("disenio", 1, 14), put("Documento", 14, padre=3)],
        put("Disenio", 1, documento=14),
    ),
    pair("documento-anclado", UNLINK("obra", 7, 12), UNLINK("obra", 8, 12)),
    both("codigo-unico", "Documento", (1, 7), codigo_referencia="Igual"),
    pair(
        "codigo-unico",
        put("Documento", 1, codigo_referencia="Igual"),
        new("CodigoAnterior", documento=7, codigo="Igual"),
    ),
    pair(
        "codigo-signatura",
        put("Documento", 12, codigo_referencia="CD-7"),
        LINK("obra", 8, 12),
        given=(put("Documento", 12, obras=[7], codigo_referencia="CD-7+8"),),
    ),
    pair(
        "documento-nivel",
        put("Documento", 15, nivel_descripcion=COMPUESTA),
        LINK("letra", 2, 15),
        given=(put("Documento", 15, codigo_referencia="X/2.1"),),
    ),
    pair(
        "documento-titulo",
        put("AgrupacionAnio", 7, nombre="Otro nombre"),
        put("Obra", 14, agrupacion_anio=7),
        given=(put("Documento", 18, titulo="Los grumetes del barreño"),),
    ),
    pair(
        "vinculos-misma-agrupacion",
        put("Obra", 8, agrupacion_anio=None),
        LINK("obra", 8, 12),
        given=(put("Documento", 12, obras=[7], codigo_referencia="CD-7+8"),),
    ),
    pair(
        "vinculos-por-tipo",
        put("Documento", 12, tipo_documento="texto"),
        LINK("obra", 8, 12),
        given=(put("Documento", 12, obras=[7], codigo_referencia="CD-7+8"),),
    ),
    pair(
        "simple-un-evento",
        *(f"INSERT INTO eventos_evento_documentos (evento_id, documento_id) VALUES ({pk}, 17)" for pk in (5, 6)),
    ),
    twice(
        "fichero-repetido",
        "INSERT INTO medios_fichero (documento_id, nombre, sha256, tamanio, tipo_mime) "
        "SELECT 9, nombre, sha256, tamanio, tipo_mime FROM medios_fichero WHERE id = 1",
    ),
    pair("documento-localizado", put("Documento", 10, url=""), "DELETE FROM medios_fichero WHERE id = 2"),
    pair("segmento-tiempos", put("Documento", 9, duracion=1600), put("Segmento", 3, fin=1700)),
    pair(
        "segmento-grabacion",
        put("Documento", 12, tipo_documento="texto"),
        new("Segmento", documento=12, inicio=0),
        given=(put("Documento", 12, obras=[7], codigo_referencia="CD-7"),),
    ),
    twice("sesion-unica", new("Sesion", concurso=1, fase="Final")),
    twice("actuacion-unica", new("Actuacion", participacion=5, sesion=3)),
    both("actuacion-orden", "Actuacion", (4, 5), orden=7),
    pair(
        "actuacion-mismo-concurso",
        new("Actuacion", participacion=5, sesion=500),
        put("Sesion", 500, concurso=3),
        given=(new("Sesion", id=500, concurso=2, fase="Cuartos"),),
    ),
    twice("reconocimiento-unico", new("Reconocimiento", evento=6, entidad=4)),
    twice("credito-unico", new("Credito", documento=14, entidad=4, funcion=1)),
    both("ingreso-numero-unico", "Ingreso", (1, 2), numero="Igual"),
    both("numero-unico", "Ejemplar", (1, 2), numero="Igual"),
    twice("politica-unica", new("Politica", tipo_lector=1, tipo_ejemplar=2)),
    twice("ejemplar-prestado", new("Prestamo", ejemplar=2, **LOAN)),
    both("deposito-legal-unico", "DepositoLegal", (1, 2), deposito_legal="Igual"),
    pair(
        "jerarquia",
        put("Documento", 8, padre=16),
        put("Documento", 16, padre=12),
        given=(put("Documento", 12, padre=8),),
    ),
    pair(
        "jerarquia",
        put("Documento", 16, padre=4),
        put("Documento", 4, nivel_descripcion=SIMPLE),
        given=(put("Documento", 17, padre=3),),
    ),
]
