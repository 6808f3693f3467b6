from typing import TypeVar

from django.http import HttpRequest, HttpResponse

from archivo.models import Documento
from carnaval.core.admin.pages import Context
from carnaval.core.admin.records import RecordAdmin
from carnaval.core.models import Record
from carnaval.core.visibility.privacy import may_view, sees_private
from medios.models import Fichero
from medios.showing.viewing import Viewer

_R = TypeVar("_R", bound=Record)


class ViewingAdmin(RecordAdmin[_R]):
    """Shows a document's pages and players above the form."""

    change_form_template = "medios/change_form.html"

    def viewed(self, request: HttpRequest, record: _R | None) -> tuple[Documento | None, dict[str, int]]:
        """The document to show, and where to open it unless the address says otherwise."""
        raise NotImplementedError

    def render_change_form(
        self,
        request: HttpRequest,
        context: Context,
        add: bool = False,
        change: bool = False,
        form_url: str = "",
        obj: _R | None = None,
    ) -> HttpResponse:
        document, place = self.viewed(request, obj)
        if document and may_view(request.user, Fichero):
            asked = {**place, **request.GET.dict()}
            context["viewer"] = Viewer(document, private=sees_private(request.user), asked=asked)
        return super().render_change_form(request, context, add, change, form_url, obj)
