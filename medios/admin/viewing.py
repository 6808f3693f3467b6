from typing import Any

from django.http import HttpRequest

from archivo.models import Documento
from carnaval.core.admin.records import RecordAdmin
from carnaval.core.visibility.privacy import may_view, sees_private
from medios.models import Fichero
from medios.showing.viewing import Viewer


class ViewingAdmin(RecordAdmin):
    """Shows a document's pages and players above the form."""

    change_form_template = "medios/change_form.html"

    def viewed(self, request: HttpRequest, record: Any) -> tuple[Documento | None, dict[str, int]]:
        """The document to show, and where to open it unless the address says otherwise."""
        raise NotImplementedError

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any) -> Any:
        document, place = self.viewed(request, kwargs.get("obj"))
        if document and may_view(request.user, Fichero):
            asked = {**place, **request.GET.dict()}
            context["viewer"] = Viewer(document, private=sees_private(request.user), asked=asked)
        return super().render_change_form(request, context, *args, **kwargs)
