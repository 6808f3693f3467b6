from typing import Any

from django.core.exceptions import RequestDataTooBig, TooManyFieldsSent
from django.utils.translation import gettext as _
from drf_standardized_errors import handler
from rest_framework import exceptions

from carnaval.core.api.http.exceptions import Conflict, TooLarge
from carnaval.core.api.serializers import StrictSerializer
from carnaval.core.rules import Refusal
from carnaval.core.rules.change import CONFLICT
from carnaval.outages import outage_behind


class ExceptionHandler(handler.ExceptionHandler):
    def convert_known_exceptions(self, exc: Exception) -> Exception:
        if outage_behind(exc):
            # The same handler answers it as when it happens before the view.
            raise exc
        if isinstance(exc, Refusal):
            return self._convert_refusal(exc)
        if isinstance(exc, RequestDataTooBig | TooManyFieldsSent):
            return TooLarge(_("La petición es demasiado grande. Divídala en varias."))
        return super().convert_known_exceptions(exc)

    def _convert_refusal(self, refusal: Refusal) -> exceptions.APIException:
        if refusal.codes == {CONFLICT}:
            return Conflict(refusal.violations[0].message, CONFLICT)
        view: Any = self.context["view"]
        has_records = hasattr(view, "get_serializer")
        serializer = view.get_serializer() if has_records else StrictSerializer(context={"request": view.request})
        return exceptions.ValidationError(serializer.errors_for(refusal.violations))
