"""What each rule accepts and refuses, from each side. The ids are those of fixtures/demo.json.

A case runs through every route, unless `only` or `skip` says otherwise. A refusal that is only for
"sql" is an edit that the other routes complete by themselves, or do not offer.
"""

from django.utils import timezone

from tests.carnaval.core.rules.edits import CASES, cases_of, drop, new, put

__all__ = ["CASES"]

THIS_YEAR = timezone.localdate().year
CADIZ = {"localidad": "Cádiz", "provincia": "Cádiz"}
YEAR = {"agrupacion": 19, "modalidad": 2, "categoria": "adultos"}
SIMPLE, COMPUESTA = "unidad_documental_simple", "unidad_documental_compuesta"

accepts, refuses = cases_of("termino-unico")
for term in (
    "Modalidad",
    "Instrumento",
    "Actividad",
    "Descriptor",
    "Tema",
    "Lugar",
    "Funcion",
    "FormaCantada",
    "TipoEjemplar",
    "TipoLector",
):
    accepts(new(term, nombre="Cana"), given=[new(term, nombre="Caña")])
    refuses(new(term, nombre=" CAÑA  ma\u0301gica"), given=[new(term, nombre="Caña magica")])
    refuses(put(term, 1, nombre="repetído"), given=[put(term, 2, nombre="Repetido")])

accepts, refuses = cases_of("tesauro-sin-ciclos")
for term in ("Descriptor", "Tema"):
    accepts(put(term, 1, generales=[2, 5]), given=[put(term, 2, generales=[5])])
    accepts(put(term, 1, relacionados=[5]), given=[put(term, 5, relacionados=[1])])
    refuses(put(term, 1, generales=[1]))
    refuses(put(term, 5, generales=[1]), given=[put(term, 1, generales=[2]), put(term, 2, generales=[5])])
    refuses(put(term, 1, relacionados=[1]))
refuses(put("Lugar", 1, generales=[3]))

accepts, refuses = cases_of("sinonimo-no-preferido")
for term in ("Descriptor", "Tema", "Lugar"):
    accepts(put(term, 1, variantes="Común"), given=[put(term, 2, variantes="Común")])
    refuses(new(term, nombre="elogio"), given=[put(term, 1, variantes="Halago\nElogio")])
    refuses(put(term, 1, variantes="Halago\nELOGIO"), given=[new(term, nombre="Elogio")])

accepts, refuses = cases_of("entidad-subtipo")
accepts(new("Agrupacion", alias="Nueva", tipo_entidad="agrupacion", **CADIZ))
refuses(new("Agrupacion", tipo_entidad="persona", **CADIZ))
refuses(new("Entidad", tipo_entidad="persona"), skip="api")
refuses(put("Empresa", 18, tipo_entidad="persona"))
refuses(drop("Agrupacion", 500), given=[new("Agrupacion", id=500, **CADIZ)], only="sql")

accepts, refuses = cases_of("persona-identificable")
accepts(new("Persona", nombre="Ana", apellido1="Boya", apellido2="Faro"))
accepts(new("Persona", nombre="Ana", apellido1="Boya", domicilio="Calle Supuesta, 1"))
accepts(new("Persona", alias="La Boya", identidad_incompleta=True))
refuses(new("Persona", nombre="Ana", apellido1="Boya"))
refuses(new("Persona", apellido1="Boya", apellido2="Faro"))
refuses(new("Persona", apellido1="Boya", identidad_incompleta=True))
refuses(put("Persona", 11, domicilio=" "))
refuses(put("Persona", 12, identidad_incompleta=False))

accepts, refuses = cases_of("persona-dni-unico")
accepts(put("Persona", 4, dni="00000002W"))
accepts(put("Persona", 3, dni=""))
refuses(put("Persona", 4, dni="00.000.001 - r"))
refuses(new("Persona", alias="Otro", identidad_incompleta=True, dni="00000001r"))

accepts, refuses = cases_of("empresa-cif-unico")
accepts(put("Empresa", 17, cif=""))
refuses(put("Empresa", 18, cif="b-00.000.000"))
refuses(new("Empresa", nombre="Otra", cif="B 00000000", **CADIZ))

accepts, refuses = cases_of("empresa-unica")
accepts(new("Empresa", nombre="Talleres El Forillo Imaginario", localidad="Rota", provincia="Cádiz"))
refuses(new("Empresa", nombre="talleres el forillo  imaginario", localidad="cadiz", provincia="CADIZ"))
refuses(put("Empresa", 18, nombre="Talleres El Forillo Imaginario"))

accepts, refuses = cases_of("autor-reservado")
accepts(put("Persona", 1, historia="Quien no firma."))
refuses(put("Persona", 1, nombre="Nadie"))
refuses(put("Persona", 2, apellido1="Pérez"))
refuses(drop("Persona", 2), given=[put("Musica", 4, autor=3)])
refuses(drop("Persona", 1), only="action api")

accepts, refuses = cases_of("agrupacion-nombre-unico")
accepts(new("AgrupacionAnio", nombre="Los sereneros del wifi", anio=1990, homonimo=True, **YEAR))
accepts(new("AgrupacionAnio", nombre="Los del verano", anio=2019, **YEAR))
refuses(new("AgrupacionAnio", nombre="LOS SERENEROS DEL WIFÍ", anio=1990, **YEAR))
refuses(new("AgrupacionAnio", nombre="Los sereneros del wifi", anio=2018, homonimo=True, **YEAR))
refuses(put("AgrupacionAnio", 9, homonimo=False))
refuses(put("AgrupacionAnio", 7, nombre="Los sereneros del wifi"))

accepts, refuses = cases_of("anio-en-rango")
accepts(put("AgrupacionAnio", 1, anio=1700))
accepts(put("AgrupacionAnio", 1, anio=THIS_YEAR))
accepts(put("AgrupacionAnio", 1, anio=THIS_YEAR + 1, anunciada=True))
accepts(put("Evento", 6, anio=THIS_YEAR + 1))
refuses(put("AgrupacionAnio", 1, anio=1699))
refuses(put("AgrupacionAnio", 1, anio=THIS_YEAR + 1))
refuses(put("AgrupacionAnio", 1, anio=THIS_YEAR + 2, anunciada=True))
refuses(
    put("AgrupacionAnio", 1, anunciada=False),
    given=[put("AgrupacionAnio", 1, anio=THIS_YEAR + 1, anunciada=True)],
)
refuses(put("Evento", 6, anio=THIS_YEAR + 2))
refuses(new("Concurso", nombre="Antiguo", anio=1699, categoria="adultos", **CADIZ))

# Group 3 has five people in seven roles.
accepts, refuses = cases_of("num-componentes")
FULL = [put("AgrupacionAnio", 3, num_componentes=5)]
accepts(FULL[0])
accepts(new("Rol", agrupacion_anio=3, persona=3, tipo_rol="cargo", tipo_cargo="colaborador"), given=FULL)
refuses(put("AgrupacionAnio", 3, num_componentes=4))
refuses(new("Rol", agrupacion_anio=3, persona=4, tipo_rol="voz", tipo_voz="bajo"), given=FULL)
refuses(put("Rol", 16, persona=4), given=FULL)
refuses(put("Rol", 18, agrupacion_anio=3), given=FULL)

accepts, refuses = cases_of("rol-subtipo")
accepts(new("Rol", agrupacion_anio=1, persona=4, tipo_rol="orquesta", instrumento=1))
refuses(new("Rol", agrupacion_anio=1, persona=4, tipo_rol="orquesta"))
refuses(new("Rol", agrupacion_anio=1, persona=4, tipo_rol="voz", tipo_voz="bajo", tipo_cargo="director"))
refuses(put("Rol", 2, tipo_rol="orquesta", tipo_voz="", instrumento=1))
accepts(new("Rol", agrupacion_anio=1, persona=4, tipo_rol="integrante"))
accepts(put("Rol", 34, tipo_rol="voz", tipo_voz="bajo"))
accepts(put("Rol", 2, tipo_rol="integrante", tipo_voz=""))
refuses(put("Rol", 34, tipo_rol="cargo", tipo_cargo="colaborador"))
refuses(put("Rol", 34, instrumento=1))

accepts, refuses = cases_of("rol-unico")
accepts(new("Rol", agrupacion_anio=4, persona=5, tipo_rol="voz", tipo_voz="bajo"))
refuses(new("Rol", agrupacion_anio=1, persona=5, tipo_rol="voz", tipo_voz="bajo"))
refuses(new("Rol", agrupacion_anio=1, persona=5, tipo_rol="orquesta", instrumento=1))
refuses(new("Rol", agrupacion_anio=1, persona=7, tipo_rol="voz", tipo_voz="bajo"))
refuses(put("Rol", 3, persona=14))
refuses(new("Rol", agrupacion_anio=1, persona=5, tipo_rol="integrante"))

accepts, refuses = cases_of("cargo-unico")
accepts(new("Rol", agrupacion_anio=1, persona=5, tipo_rol="cargo", tipo_cargo="postulante"))
accepts(new("Rol", agrupacion_anio=1, persona=4, tipo_rol="cargo", tipo_cargo="director"))
refuses(new("Rol", agrupacion_anio=1, persona=5, tipo_rol="cargo", tipo_cargo="director"))
refuses(put("Rol", 16, tipo_cargo="director"))

accepts, refuses = cases_of("uso-unico")
accepts(new("UsoInstrumento", agrupacion_anio=1, instrumento=3))
refuses(new("UsoInstrumento", agrupacion_anio=3, instrumento=3, total=9))
refuses(put("UsoInstrumento", 4, instrumento=3))

accepts, refuses = cases_of("instrumento-total")
accepts(put("UsoInstrumento", 2, total=None))
accepts(new("Rol", agrupacion_anio=3, persona=4, tipo_rol="orquesta", instrumento=3))
refuses(put("UsoInstrumento", 2, total=0))
refuses(new("UsoInstrumento", agrupacion_anio=1, instrumento=2, total=0))
refuses(new("Rol", agrupacion_anio=3, persona=4, tipo_rol="orquesta", instrumento=2))
refuses(put("Rol", 14, instrumento=2))

accepts, refuses = cases_of("gestion-existe")
accepts(drop("AgrupacionAnio", 7), skip="sql")
refuses(drop("GestionInformacion", 1), skip="api")
refuses(drop("GestionDocumento", 1), skip="api")
refuses(new("AgrupacionAnio", nombre="Sin gestión", anio=1990, **YEAR), only="sql")

accepts, refuses = cases_of("gestion-fuentes")
accepts(put("GestionInformacion", 1, en_prensa=True, fuentes="Un recorte."))
refuses(put("GestionInformacion", 1, en_prensa=True))
refuses(put("GestionInformacion", 1, en_documento_oficial=True))
refuses(put("GestionInformacion", 3, fuentes="  "))

accepts, refuses = cases_of("evento-unico")
TRIBUTE = {"nombre": "HOMENAJE a el Mojarra", "tipo_evento": "homenaje", "provincia": "Cadiz"}
accepts(new("Evento", anio=2019, localidad="Rota", **TRIBUTE))
accepts(new("Evento", anio=2018, localidad="Cádiz", **TRIBUTE))
refuses(new("Evento", anio=2019, localidad="cadiz", **TRIBUTE))
refuses(new("Concurso", nombre="Concurso Imaginario de Coplas", anio=2019, categoria="juvenil", **CADIZ))
refuses(put("Concurso", 3, nombre="Homenaje a El Mojarra"))

accepts, refuses = cases_of("evento-fechas")
accepts(put("Evento", 5, fecha_fin="2019-03-02"))
refuses(put("Evento", 5, fecha_fin="2019-03-01"))
refuses(put("Concurso", 2, fecha_inicio="2019-03-02"))

accepts, refuses = cases_of("evento-concurso")
accepts(new("Concurso", nombre="Nuevo", anio=2019, categoria="adultos", **CADIZ))
accepts(put("Evento", 6, tipo_evento="premio"))
refuses(new("Evento", nombre="Nuevo", anio=2019, tipo_evento="concurso", **CADIZ))
refuses(new("Concurso", nombre="Nuevo", anio=2019, tipo_evento="premio", categoria="adultos", **CADIZ))
refuses(put("Evento", 6, tipo_evento="concurso"))
refuses(put("Evento", 2, tipo_evento="homenaje"))
refuses(drop("Concurso", 3), given=[drop("Participacion", 6)], only="sql")

accepts, refuses = cases_of("premio-unico")
accepts(new("Premio", concurso=2, modalidad=2, puesto=2, cuantia="20", moneda="reales"))
refuses(new("Premio", concurso=2, modalidad=2, puesto=1))
refuses(put("Premio", 3, puesto=1))
refuses(put("Premio", 1, moneda=""))
refuses(put("Premio", 4, cuantia="10"))

accepts, refuses = cases_of("participacion-unica")
accepts(new("Participacion", agrupacion_anio=7, concurso=2, puesto=1))
refuses(new("Participacion", agrupacion_anio=3, concurso=2))
refuses(put("Participacion", 4, agrupacion_anio=3))

accepts, refuses = cases_of("participacion-mismo-anio")
accepts(put("Participacion", 6, concurso=2))
refuses(new("Participacion", agrupacion_anio=1, concurso=2))
refuses(put("Participacion", 6, concurso=1))
refuses(put("Participacion", 6, agrupacion_anio=1))
refuses(put("AgrupacionAnio", 3, anio=2016))
refuses(put("Concurso", 2, anio=2016))
refuses(put("Evento", 2, anio=2016))

accepts, refuses = cases_of("sesion-identificable")
accepts(new("Sesion", concurso=1, fecha="2018-01-20"))
refuses(new("Sesion", concurso=1, fase=" "))
refuses(put("Sesion", 3, fase="", fecha=None))

accepts, refuses = cases_of("sesion-unica")
accepts(new("Sesion", concurso=2, fase="Semifinal", fecha="2019-02-25", numero=3))
refuses(new("Sesion", concurso=2, fase="semifinal", fecha="2019-02-26", numero=2))
refuses(new("Sesion", concurso=2, fase="FINAL", fecha="2019-03-01"))
refuses(new("Sesion", concurso=1, fase="final"), given=[new("Sesion", concurso=1, fase="Final")])

accepts, refuses = cases_of("actuacion-unica")
accepts(new("Actuacion", participacion=5, sesion=3))
refuses(new("Actuacion", participacion=3, sesion=3))
refuses(put("Actuacion", 4, participacion=3))

accepts, refuses = cases_of("actuacion-orden")
accepts(put("Actuacion", 4, orden=None), given=[put("Actuacion", 5, orden=None)])
refuses(new("Actuacion", participacion=5, sesion=3, orden=2))
refuses(put("Actuacion", 2, sesion=1))

accepts, refuses = cases_of("actuacion-mismo-concurso")
accepts(put("Actuacion", 3, sesion=1))
refuses(new("Actuacion", participacion=6, sesion=3))
refuses(put("Sesion", 1, concurso=3))
refuses(put("Participacion", 5, concurso=3))

accepts, refuses = cases_of("reconocimiento-destinatario")
accepts(new("Reconocimiento", evento=7, entidad=18))
refuses(new("Reconocimiento", evento=7))
refuses(put("Reconocimiento", 1, letra=8))

accepts, refuses = cases_of("reconocimiento-unico")
accepts(new("Reconocimiento", evento=7, letra=8, distincion="Mejor pasodoble"))
refuses(new("Reconocimiento", evento=7, letra=8, distincion="mejor  PIROPO"))
refuses(new("Reconocimiento", evento=7, agrupacion_anio=2, distincion="Mencion del publico"))
refuses(new("Reconocimiento", evento=6, entidad=3))

accepts, refuses = cases_of("credito-unico")
accepts(new("Credito", documento=14, entidad=27, funcion=2))
refuses(new("Credito", documento=14, entidad=27, funcion=1))

accepts, refuses = cases_of("conservacion-con-contenido")
accepts(put("NotaConservacion", 1, nota=""))
refuses(put("NotaConservacion", 1, estado="", nota=" "))

accepts, refuses = cases_of("ingreso-numero-unico")
accepts(put("Ingreso", 1, numero="2020/10"))
refuses(put("Ingreso", 1, numero="2024/1"))

accepts, refuses = cases_of("ingreso-fechas")
accepts(put("Ingreso", 2, devuelto_el="2024-11-04"))
refuses(put("Ingreso", 2, devuelto_el="2024-11-03"))
refuses(put("Ingreso", 2, fecha="2025-02-01"))

accepts, refuses = cases_of("obra-subtipo")
accepts(new("Obra", tipo_obra="musical", agrupacion_anio=1, repertorio="Dos cuplés."))
refuses(put("Obra", 9, repertorio="Dos cuplés."))
refuses(put("Obra", 14, tipo_obra="musical"))
refuses(put("Obra", 14, tipo_obra=""))

accepts, refuses = cases_of("obra-signatura-unica")
accepts(new("Obra", tipo_obra="musical", agrupacion_anio=1, signatura=900))
refuses(new("Obra", tipo_obra="musical", agrupacion_anio=1, signatura=3), skip="sql")
refuses(put("Obra", 1, signatura=2))
refuses(put("ContadorSignatura", 1, ultima=2), skip="api")

accepts, refuses = cases_of("obra-unica-por-tipo")
accepts(put("Obra", 1, agrupacion_anio=None))
refuses(new("Obra", tipo_obra="literaria", agrupacion_anio=1), skip="sql")
refuses(put("Obra", 1, agrupacion_anio=2))

accepts, refuses = cases_of("componente-tipo-obra")
accepts(new("Letra", obra=1, genero_letra="cuple", autor=3))
refuses(new("Letra", obra=4, genero_letra="cuple", autor=3), skip="sql")
refuses(new("Musica", obra=5, genero_musica="vals", autor=3), skip="sql")
refuses(new("Disenio", obra=1, tipo_disenio="tipo", autor=3), skip="sql")
refuses(put("Letra", 7, obra=11))
refuses(put("Musica", 4, obra=10))
refuses(put("Disenio", 2, obra=8))

accepts, refuses = cases_of("componente-signatura-unica")
accepts(new("Letra", obra=1, genero_letra="cuple", autor=3, signatura=2))
accepts(new("Musica", obra=4, genero_musica="vals", autor=3, signatura="T1"))
refuses(put("Letra", 7, signatura=1))
refuses(new("Musica", obra=11, genero_musica="vals", autor=3, signatura="t1"), skip="sql")
refuses(put("Musica", 2, signatura="1"))
refuses(put("Disenio", 2, signatura="1"))
refuses(put("Musica", 4, signatura="T 1"))
refuses(put("Disenio", 2, signatura="2.a"))

accepts, refuses = cases_of("componente-autor")
accepts(put("Letra", 2, autor=19, coautores=[3, 17]))
accepts(put("Letra", 1, autor=5, coautores=[3]))
for piece, pk, author, coauthor in [("Letra", 1, 3, 5), ("Musica", 2, 14, 7), ("Disenio", 1, 10, 3)]:
    refuses(put(piece, pk, autor=None))
    refuses(put(piece, pk, autor=coauthor))
    refuses(put(piece, pk, coautores=[author]))
refuses(new("Letra", obra=1, genero_letra="cuple"), skip="sql")

accepts, refuses = cases_of("letra-genero-unico")
accepts(new("Letra", obra=3, genero_letra="pasodoble", autor=4))
accepts(new("Letra", obra=1, genero_letra="popurri", autor=3))
refuses(new("Letra", obra=3, genero_letra="presentacion", autor=3), skip="sql")
refuses(put("Letra", 6, genero_letra="popurri"))
refuses(put("Letra", 7, obra=1), given=[put("Letra", 1, genero_letra="popurri")])

accepts, refuses = cases_of("musica-genero-unico")
accepts(put("Musica", 2, genero_musica="otro"), given=[put("Musica", 1, genero_musica="otro")])
refuses(new("Musica", obra=4, genero_musica="cuple", autor=3), skip="sql")
refuses(put("Musica", 2, genero_musica="pasodoble"))

accepts, refuses = cases_of("pregon-sin-agrupacion")
accepts(new("Letra", obra=13, genero_letra="pregon", autor=3))
refuses(put("Letra", 2, genero_letra="pregon"))
refuses(put("Letra", 12, obra=1, signatura=2))
refuses(put("Obra", 13, agrupacion_anio=7), given=[put("AgrupacionAnio", 7, nombre="Carnaval imaginario")])

accepts, refuses = cases_of("creacion-unica")
accepts(new("Creacion", disenio=3, entidad=17))
refuses(new("Creacion", disenio=1, entidad=17))
refuses(put("Creacion", 3, disenio=1))

accepts, refuses = cases_of("documento-principal")
accepts(put("Documento", 8, eventos=[2]))
refuses(put("Documento", 8, obras=[]))
refuses(put("Documento", 8, obras=[3, 4], tipo_documento="audio", codigo_referencia="X/3+4"))
refuses(put("Documento", 13, obras=[5], tipo_documento="video"))
refuses(put("Documento", 17, letras=[]))
refuses(put("Obra", 3, documento=9), skip="api")
refuses(put("Obra", 3, documento=None), only="sql")
refuses(put("Musica", 1, documento=10), skip="api")
refuses(put("Musica", 1, documento=None), only="sql")
refuses(put("Letra", 1, documento=None), only="sql")
refuses(put("Disenio", 1, documento=None), only="sql")

accepts, refuses = cases_of("documento-anclado")
LOOSE = {"codigo_referencia": "X", "titulo": "Suelto", "fechas": "2019", "tipo_documento": "texto"}
accepts(put("Documento", 15, eventos=[], padre=3))
accepts(put("Documento", 3, padre=None))
accepts(put("Documento", 9, obras=[]))
refuses(new("Documento", nivel_descripcion=SIMPLE, **LOOSE), skip="api")
refuses(put("Documento", 15, eventos=[]))
refuses(put("Documento", 12, obras=[]))
refuses(put("Documento", 14, disenios=[]))
refuses(put("Documento", 6, padre=None))
refuses(put("Documento", 2, padre=None))
refuses(
    put("Documento", 16, padre=None),
    given=[put("Documento", 16, padre=3), put("Documento", 6, padre=16)],
)

accepts, refuses = cases_of("documento-obligatorios")
accepts(put("Documento", 15, fechas="Sin fecha"))
for field in ("codigo_referencia", "titulo", "fechas", "nivel_descripcion", "tipo_documento"):
    refuses(put("Documento", 15, **{field: ""}))
refuses(put("Documento", 15, titulo="\u00a0 "))
refuses(new("Obra", tipo_obra="literaria"), skip="sql")

accepts, refuses = cases_of("codigo-unico")
accepts(put("Documento", 8, codigo_referencia="LIB-3/2019"))
refuses(put("Documento", 15, codigo_referencia="es.ca.acc/f1"))
refuses(put("Documento", 15, codigo_referencia="lib-3/2019"))
refuses(new("CodigoAnterior", documento=15, codigo="ES.CA.ACC/F1"), skip="api")
refuses(new("CodigoAnterior", documento=15, codigo="LIB-3/2019"), skip="api")

accepts, refuses = cases_of("codigo-signatura")
accepts(put("Documento", 17, codigo_referencia="HOJ-12/1"))
refuses(put("Documento", 17, codigo_referencia="HOJ-112.1"))
refuses(put("Documento", 17, codigo_referencia="HOJ-12.11"))
refuses(put("Documento", 9, codigo_referencia="VID/3+4"))
refuses(put("Documento", 12, obras=[7, 8]), given=[put("Documento", 12, obras=[7], codigo_referencia="CD-7")])
refuses(put("Obra", 12, signatura=120), only="sql")
refuses(put("Letra", 11, signatura=2), only="sql")
refuses(put("Musica", 4, signatura="T2"), only="sql")
refuses(put("Disenio", 2, obra=9), only="sql")

accepts, refuses = cases_of("documento-nivel")
accepts(put("Documento", 15, nivel_descripcion=COMPUESTA))
refuses(put("Documento", 12, nivel_descripcion=SIMPLE))
refuses(put("Documento", 11, nivel_descripcion=COMPUESTA))
refuses(put("Documento", 11, letras=[], musicas=[]), skip="api")

accepts, refuses = cases_of("documento-titulo")
accepts(put("Documento", 12, titulo="Disco de LAS CARTOGRAFAS  del viento"))
accepts(put("Documento", 11, titulo="Un cuplé"))
refuses(put("Documento", 12, titulo="El disco"))
refuses(put("Documento", 16, obras=[1], codigo_referencia="X/1"))
refuses(put("AgrupacionAnio", 1, nombre="Otro nombre"), only="sql")
refuses(put("Obra", 14, agrupacion_anio=1))

accepts, refuses = cases_of("documento-localizado")
for field in ("ubicacion", "deposito", "estante", "contenedor", "url"):
    accepts(put("Documento", 7, tipo_soporte="papel", **{field: "esto no es una URL"}))
    refuses(put("Documento", 7, **{field: "A"}))
accepts(put("Documento", 10, url="https://example.org/demo/final.mp4"))
refuses(put("Documento", 7, tipo_soporte="papel"))
accepts(put("Documento", 10, url=""))
refuses(put("Documento", 10, url="", tipo_soporte="no_disponible"))
refuses(drop("Fichero", 2), given=[put("Documento", 10, url="")], only="sql")
refuses(put("Documento", 11, url=" "))
refuses(put("Documento", 10, tipo_soporte="no_disponible"))

accepts, refuses = cases_of("vinculos-misma-agrupacion")
accepts(put("Documento", 12, obras=[7]))
refuses(put("Documento", 12, obras=[7, 4], codigo_referencia="X/7+4"))
refuses(put("Documento", 10, musicas=[3], codigo_referencia="X/3.2+8.1"))
refuses(put("Documento", 11, obras=[14], codigo_referencia="X/3.3+4.2+14"))
refuses(put("Obra", 8, agrupacion_anio=4))
refuses(put("Obra", 8, agrupacion_anio=None))
refuses(put("Letra", 4, obra=1))

accepts, refuses = cases_of("vinculos-por-tipo")
accepts(put("Documento", 12, tipo_documento="video"))
accepts(put("Documento", 10, musicas=[]))
accepts(put("Documento", 14, tipo_documento="video", obras=[5]))
accepts(put("Documento", 18, tipo_documento="objeto"))
refuses(put("Documento", 8, tipo_documento="objeto"))
refuses(put("Documento", 12, tipo_documento="texto"))
refuses(put("Documento", 9, tipo_documento="audio"))
refuses(put("Documento", 10, letras=[]))
refuses(put("Documento", 10, obras=[3]))
refuses(put("Documento", 11, obras=[4]))
refuses(put("Documento", 14, tipo_documento="audio"))
refuses(put("Documento", 8, tipo_documento="serie"))
refuses(put("Documento", 10, letras=[4, 5]), skip="api")

accepts, refuses = cases_of("simple-un-evento")
accepts(put("Documento", 16, eventos=[1, 2, 3]))
refuses(put("Documento", 15, eventos=[2, 3]))
refuses(put("Documento", 16, nivel_descripcion=SIMPLE))
refuses(put("Evento", 6, documentos=[15]), skip="api")

accepts, refuses = cases_of("deposito-legal-unico")
accepts(new("DepositoLegal", documento=8, deposito_legal="XX 12-019"))
refuses(new("DepositoLegal", documento=9, deposito_legal="xx-1/2019", orden=1))
refuses(put("DepositoLegal", 2, deposito_legal="XX 1-2019"))

accepts, refuses = cases_of("jerarquia")
accepts(put("Documento", 7, padre=4))
accepts(put("Documento", 8, padre=16))
accepts(put("Documento", 5, nivel_descripcion="subfondo", padre=2))
accepts(put("Documento", 5, padre=7))
refuses(put("Documento", 5, padre=3))
refuses(put("Documento", 7, padre=16))
refuses(put("Documento", 6, padre=15))
refuses(put("Documento", 1, padre=7))
refuses(put("Documento", 2, nivel_descripcion="serie"))
refuses(put("Documento", 2, padre=2))
refuses(put("Documento", 16, padre=8), given=[put("Documento", 8, padre=16)])
refuses(put("Documento", 2, padre=7), given=[put("Documento", 7, padre=4)])

accepts, refuses = cases_of("dato-obligatorio")
accepts(put("Agrupacion", 19, localidad="Desconocida"))
refuses(put("Agrupacion", 19, localidad=""), only="save sql")
refuses(put("Tema", 1, nombre="\u200b"))
refuses(put("Letra", 2, genero_letra=""), only="save sql")

accepts, refuses = cases_of("valor-admitido")
accepts(put("Participacion", 1, puesto=1))
refuses(put("AgrupacionAnio", 1, categoria="senior"), only="save sql")
refuses(put("Participacion", 1, puesto=0), only="save sql")
refuses(put("Premio", 1, cuantia=-1), only="save sql")

accepts, refuses = cases_of("embargo-con-fecha")
for model, pk, prefix in (
    ("Fichero", 1, ""),
    ("Ingreso", 1, ""),
    ("Documento", 9, "url_"),
    ("Letra", 4, "transcripcion_"),
):
    accepts(put(model, pk, **{f"{prefix}acceso": "embargo", f"{prefix}embargo_hasta": "2080-01-01"}))
    refuses(put(model, pk, **{f"{prefix}acceso": "embargo"}))

# The API takes bytes, and not their measures: tests/media tries it.
FILE = {"nombre": "a.txt", "sha256": "a" * 64, "tamanio": 1, "tipo_mime": "text/plain"}

accepts, refuses = cases_of("fichero-repetido")
accepts(new("Fichero", documento=12, **FILE), given=[new("Fichero", documento=9, **FILE)], skip="api")
refuses(new("Fichero", documento=9, **FILE), given=[new("Fichero", documento=9, **FILE)], skip="api")

accepts, refuses = cases_of("fichero-original")
accepts(put("Fichero", 1, nombre="otro.pdf"))
refuses(put("Fichero", 1, sha256="b" * 64), skip="api")
refuses(new("Fichero", documento=9, **{**FILE, "sha256": "../" * 21 + "a"}), skip="api")

accepts, refuses = cases_of("segmento-tiempos")
accepts(put("Segmento", 3, fin=1710))
accepts(new("Segmento", documento=12, inicio=99999))
refuses(put("Segmento", 1, fin=45))
refuses(put("Segmento", 3, fin=1711))
refuses(put("Segmento", 3, inicio=1710))
refuses(put("Documento", 9, duracion=1400))
refuses(new("Segmento", documento=10, fichero=2, inicio=21), given=[put("Documento", 10, duracion=40)])

accepts, refuses = cases_of("segmento-grabacion")
accepts(new("Segmento", documento=10, fichero=2, inicio=3, letra=2))
refuses(new("Segmento", documento=8, inicio=0))
refuses(put("Segmento", 1, fichero=1))
refuses(
    put("Documento", 12, tipo_documento="texto"),
    given=[put("Documento", 12, obras=[7], codigo_referencia="CD-7"), new("Segmento", documento=12, inicio=0)],
)

accepts, refuses = cases_of("numero-unico")
accepts(put("Lector", 1, numero="E000001"))
refuses(put("Ejemplar", 2, numero="e000001"))
refuses(new("Lector", nombre="Otra", numero="L000002"))

accepts, refuses = cases_of("politica-unica")
accepts(new("Politica", tipo_lector=1, tipo_ejemplar=2))
refuses(new("Politica", tipo_lector=1))
refuses(new("Politica", dias=2), given=[new("Politica", dias=1)])

LOAN = {"lector": 2, "fecha": "2025-05-01", "vence": "2025-05-09"}
accepts, refuses = cases_of("ejemplar-prestado")
accepts(new("Prestamo", ejemplar=2, **LOAN))
accepts(new("Prestamo", ejemplar=3, devuelto="2025-05-02", **LOAN))
refuses(new("Prestamo", ejemplar=3, **LOAN))
refuses(put("Prestamo", 1, devuelto=None), given=[new("Prestamo", ejemplar=2, **LOAN)])

accepts, refuses = cases_of("prestamo-fechas")
accepts(put("Prestamo", 2, vence="2025-03-03", devuelto="2025-03-03"))
refuses(put("Prestamo", 2, vence="2025-03-02"))
refuses(put("Prestamo", 2, devuelto="2025-03-02"))

accepts, refuses = cases_of("prestamo-con-lector")
accepts(put("Prestamo", 1, lector=None))
refuses(put("Prestamo", 2, lector=None))
