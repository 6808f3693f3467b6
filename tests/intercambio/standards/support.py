from io import BytesIO

from archivo.filing import FILING_ORDER
from archivo.models import Documento
from entidades.choices import RESERVED_AUTHORS
from intercambio.importing.report import Report
from intercambio.sheets.errors import Problem
from intercambio.standards.formats import FORMATS
from intercambio.standards.writing.scope import Scope
from tests.intercambio.importing import running
from tests.support import catalogue_tables, sql, triggers_off


def import_data(*arguments):
    report = running.import_data(*arguments)
    return Report(**{**report, **{name: [Problem(**each) for each in report[name]] for name in ("errors", "warnings")}})


def export(form, *, private=False, **scope):
    file = BytesIO()
    FORMATS[form].write(file, Scope(private, **scope))
    return file.getvalue()


def empty_archive():
    reserved = tuple(RESERVED_AUTHORS)
    kept = {"entidades_entidad": f"id IN {reserved}", "entidades_persona": f"entidad_ptr_id IN {reserved}"}
    with triggers_off():
        for table in catalogue_tables():
            sql(f"DELETE FROM {table} WHERE NOT {kept.get(table, 'false')}")


def outline(parent=None, field="titulo"):
    """Nested pairs of each unit's field and what it holds."""
    units = {}
    for pk, above, value in Documento.objects.order_by(*FILING_ORDER).values_list("pk", "padre", field):
        units.setdefault(above, []).append((pk, value))

    def below(pk):
        return [(value, below(child)) for child, value in units.get(pk, ())]

    return below(parent)


def finding_aid(components="", top="<unitid>A</unitid><unittitle>Fondo</unittitle>", attributes='level="fonds"'):
    return f"<ead><eadheader/><archdesc {attributes}><did>{top}</did><dsc>{components}</dsc></archdesc></ead>"


def component(title, inside="", attributes="", did=""):
    return f"<c {attributes}><did><unittitle>{title}</unittitle>{did}</did>{inside}</c>"
