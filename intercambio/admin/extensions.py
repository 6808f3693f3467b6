"""What this app adds to the pages of others, and to the site."""

from functools import partial

from carnaval.core.admin.records import RecordAdmin
from carnaval.core.admin.registry import SitePage, extend, extend_site, lists
from intercambio.admin import converting, exports, kept, standards
from intercambio.exporting.writing import FORMATS
from intercambio.importing.kinds import KINDS, THESAURI
from intercambio.models import Importacion
from intercambio.standards.subjects import parameter_for

for _model in lists():
    if _model is not Importacion and (not _model.is_for_staff or any(kind.model is _model for kind in KINDS.values())):
        extend(_model, exporters={form: partial(exports.export_sheet, form) for form in FORMATS})
for _kind in THESAURI:
    extend(_kind.model, exporters={"skos": partial(exports.export_skos, _kind)})
for _model, _page in lists().items():
    if parameter_for(_model):
        _tools = [standards.export_tool] if isinstance(_page, RecordAdmin) else []
        extend(_model, exporters={standards.SLUG: standards.export_standard}, tools=_tools)
extend_site(pages=[SitePage("intercambio/convertir/", converting.convert_view, "intercambio_convert")])
kept.register()
