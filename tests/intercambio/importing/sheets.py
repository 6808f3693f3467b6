"""One small invented archive, with a sheet of every kind, and the ways in which people save a sheet."""

import csv
import json
import unicodedata
from datetime import date
from decimal import Decimal
from io import BytesIO, StringIO

import openpyxl
import xlwt
from odf import opendocument, table, text

GROUP = ["¡Ojú, qué peña!", 2012]
SHEETS = {
    "modalidades": [["modalidad"], ["Antología"]],
    "instrumentos": [["instrumento"], ["Güiro"]],
    "actividades": [["actividad"], ["Zapatería"]],
    "formas-cantadas": [["formacantada", "variantes"], ["señor", "señó; zeñó"]],
    "funciones": [["funcion", "variantes", "codigo"], ["Encuadernación", "Encuadernador", "bnd"]],
    "descriptores": [["descriptor"], ["Fotografía aérea"]],
    "temas": [
        ["tema", "descripcion", "generales"],
        ["Océano", "", ""],
        ["Bahía", 'Dos líneas:\n«una»; y "otra"', "océano"],
    ],
    "lugares": [["lugar", "generales"], ["La Viña", "Cádiz"]],
    "personas": [
        ["nombre", "apellido1", "apellido2", "dni", "fec_nac", "cp"],
        ["Íñigo", "Muñoz", "Peñón", "00000001R", date(1970, 2, 3), "08001"],
    ],
    "empresas": [
        ["nombre", "localidad", "provincia", "actividades"],
        ["Añil, S. L.", "Écija", "Sevilla", "Zapatería; Peña"],
    ],
    "eventos": [
        ["nombre", "anio", "tipo_evento", "localidad", "provincia", "categoria"],
        ["Concurso Añejo", 2012, "concurso", "Cádiz", "Cádiz", "adultos"],
        ["Día del Pito", 2012, "efemerides", "Cádiz", "Cádiz", ""],
    ],
    "agrupaciones": [
        ["nombre", "anio", "modalidad", "categoria", "presupuesto", "en_prensa", "fuentes"],
        [*GROUP, "antología", "junior", Decimal("1234.50"), True, "Un periódico"],
    ],
    "premios": [
        ["concurso", "anio", "modalidad", "puesto", "cuantia", "moneda"],
        ["Concurso Añejo", 2012, "dúo", 1, Decimal("12500.25"), "esp"],
    ],
    "integrantes": [
        ["agrupacion", "anio", "persona", "cargo", "voz", "instrumento"],
        [*GROUP, "Muñoz Peñón, Íñigo", "director; relaciones_publicas", "baritono", ""],
        [*GROUP, "La Niña del Güiro", "", "", "güiro"],
    ],
    "usos-instrumento": [["agrupacion", "anio", "instrumento", "total"], [*GROUP, "güiro", 2]],
    "participaciones": [["agrupacion", "anio", "concurso", "puntos"], [*GROUP, "Concurso Añejo", 1007]],
    "sesiones": [["concurso", "fase", "fecha", "numero"], ["Concurso Añejo", "Final", date(2012, 2, 17), 1]],
    "actuaciones": [
        ["agrupacion", "anio", "concurso", "sesion_fecha", "orden", "puntuacion"],
        [*GROUP, "Concurso Añejo", date(2012, 2, 17), 3, Decimal("295.54")],
    ],
    "ingresos": [
        ["numero", "tipo_ingreso", "cedente", "fecha", "descripcion"],
        ["", "Donación", "Begoña Añón", date(2012, 3, 4), "Una cinta"],
    ],
    "obras": [["tipo_obra", "titulo", "fechas", "signatura"], ["literaria", "Pregón del año", "años 60", 40]],
    "letras": [
        ["agrupacion", "anio", "genero_letra", "titulo", "autor", "temas", "transcripcion"],
        [*GROUP, "cuple", "El cañón", "Íñigo Muñoz Peñón; La agrupación", "Bahía; Otoño", "Qué bonito\nestá mi Cai"],
        [*GROUP, "popurri", "", "", "", ""],
    ],
    "musicas": [["agrupacion", "anio", "genero_musica", "autor"], [*GROUP, "cuple", "Anónimo"]],
    "disenios": [["agrupacion", "anio", "tipo_disenio", "titulo"], [*GROUP, "caracterizacion", "Máscara"]],
    "creaciones": [
        ["agrupacion", "anio", "disenio", "entidad", "coste"],
        [*GROUP, "Máscara", "Añil, S. L.", Decimal("99.90")],
    ],
    "reconocimientos": [["evento", "agrupacion", "anio", "distincion"], ["Día del Pito", *GROUP, "Pito de caña"]],
    "documentos": [
        [
            "codigo_referencia",
            "agrupacion",
            "anio",
            "letra",
            "musica",
            "evento",
            "padre",
            "titulo",
            "tipo_documento",
            "tipo_soporte",
            "estante",
        ],
        ["FÑ", "", "", "", "", "", "", "Fondo Muñoz", "fondo", "", ""],
        ["", *GROUP, "El cañón", 1, "Día del Pito", "FÑ", "Grabación", "video", "electronico", 4],
        ["FÑ-C", "", "", "", "", "", "FÑ", "Cinta", "video", "vhs", 5],
    ],
    "depositos-legales": [["documento", "deposito_legal", "edicion"], ["FÑ", "CA 1-2012", "Única"]],
    "creditos": [["documento", "entidad", "funcion"], ["FÑ-C", "Añil, S. L.", "Cámara"]],
    "notas-conservacion": [["documento", "fecha", "estado", "nota"], ["FÑ-C", date(2020, 5, 6), "Malo", "Dañada"]],
    "ficheros": [
        ["documento", "fichero", "acceso"],
        ["FÑ-C", f"añejo.mp4 [sha256 {'a' * 64} 9 video/mp4]", "publico"],
    ],
    "segmentos": [
        ["documento", "inicio", "fin", "titulo", "personas", "agrupacion", "anio", "letra"],
        ["FÑ-C", "12:30", 800, "Cuplé", "Íñigo Muñoz Peñón", *GROUP, "El cañón"],
    ],
    "lectores": [["numero", "nombre", "apellidos", "tipo_lector"], ["Ñ-7", "Íñigo", "Caño", "Socio de número"]],
    "ejemplares": [["numero", "documentos", "tipo_ejemplar", "ubicacion"], [1001, "FÑ-C", "Cinta", "Armario 2"]],
}
_CHOICES = {
    "tipo_evento",
    "modalidad",
    "moneda",
    "cargo",
    "voz",
    "instrumento",
    "tipo_obra",
    "genero_letra",
    "tipo_soporte",
}


def _text(value, spanish):
    if isinstance(value, bool):
        return "VERDADERO" if spanish else "sí"
    if spanish and isinstance(value, Decimal):
        return f"{value:,}".translate(str.maketrans(",.", ".,"))
    return value.strftime("%d/%m/%Y") if spanish and isinstance(value, date) else str(value)


def delimited(rows, encoding="utf-8", separator=",", *, spanish=False, newline="\r\n", form="NFC"):
    output = StringIO()
    writer = csv.writer(output, delimiter=separator, lineterminator=newline)
    writer.writerows([_text(value, spanish) for value in row] for row in rows)
    return unicodedata.normalize(form, output.getvalue()).encode(encoding)


def untidy(rows):
    """A title, headings in capitals, empty and short rows, years as floats, and choices in capitals."""
    headings = [name.upper().replace("ANIO", "Año").replace("_", " ") + " " for name in rows[0]]
    body = []
    for row in rows[1:]:
        cells = [
            f"{value}.0" if name == "anio" and value else value.upper() if name in _CHOICES and len(row) > 1 else value
            for name, value in zip(rows[0], row, strict=True)
        ]
        while cells[-1] == "":
            cells.pop()
        body += [cells, [], [""] * len(row)]
    return [["Relación del año, según el archivero"], [], headings, *body]


def _typed(value):
    return float(value) if isinstance(value, Decimal) else value


def xlsx(sheets):
    book, output = openpyxl.Workbook(), BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(output)
    return output.getvalue()


def xls(sheets):
    book, output = xlwt.Workbook(), BytesIO()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for top, row in enumerate(rows):
            for left, value in enumerate(row):
                style = xlwt.easyxf(num_format_str="DD/MM/YYYY" if isinstance(value, date) else "General")
                sheet.write(top + 1, left + 1, _typed(value), style)
    book.save(output)
    return output.getvalue()


def _ods_cell(value):
    if isinstance(value, bool):
        return table.TableCell(valuetype="boolean", booleanvalue=value)
    if isinstance(value, date):
        return table.TableCell(valuetype="date", datevalue=value.isoformat())
    if isinstance(value, int | Decimal):
        return table.TableCell(valuetype="float", value=value)
    cell = table.TableCell(valuetype="string")
    for line in value.split("\n"):
        cell.addElement(text.P(text=line))
    return cell


def ods(sheets):
    book, output = opendocument.OpenDocumentSpreadsheet(), BytesIO()
    for name, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=name))
        for row in rows:
            sheet.addElement(line := table.TableRow())
            for value in row:
                line.addElement(_ods_cell(value))
    book.save(output)
    return output.getvalue()


def _records(rows):
    def native(value):
        return (
            value.split("; ")
            if isinstance(value, str) and "; " in value and "\n" not in value
            else _typed(value) or None
        )

    return [dict(zip(rows[0], map(native, row), strict=True)) for row in rows[1:]]


def as_json(rows, **options):
    return json.dumps(_records(rows), default=str, **options)


def json_lines(rows):
    return "\r\n\r\n".join(json.dumps(record, default=str) for record in _records(rows)).encode()


def each(save):
    return lambda sheets: [save(rows) for rows in sheets.values()]


# Each gives the contents of the files that hold all the sheets.
FORMS = {
    "utf-8 with a mark": each(lambda rows: delimited(rows, "utf-8-sig")),
    "decomposed": each(lambda rows: delimited(rows, form="NFD", newline="\n")),
    "Spanish Excel": each(lambda rows: delimited(rows, "cp1252", ";", spanish=True)),
    "Unicode text": each(lambda rows: delimited(rows, "utf-16", "\t", spanish=True)),
    "MS-DOS": each(lambda rows: delimited(rows, "cp850", ";", spanish=True) + b"\x1a"),
    "bars": each(lambda rows: delimited(rows, separator="|")),
    "with sep=": each(lambda rows: b"sep=;\r\n" + delimited(rows, separator=";")),
    "untidy": each(lambda rows: delimited(untidy(rows), separator=";", spanish=True)),
    "xlsx": lambda sheets: [xlsx({f"Hoja{number}": rows for number, rows in enumerate(reversed(sheets.values()))})],
    "untidy xlsx": lambda sheets: [xlsx({name: untidy(rows) for name, rows in sheets.items()})],
    "xls": lambda sheets: [xls(sheets)],
    "ods": lambda sheets: [ods(sheets)],
    "json": each(lambda rows: as_json(rows, indent=2, ensure_ascii=False).encode("utf-16")),
    "json of lists": lambda sheets: [
        json.dumps({name: json.loads(as_json(rows)) for name, rows in sheets.items()}).encode()
    ],
    "json lines": each(json_lines),
}
