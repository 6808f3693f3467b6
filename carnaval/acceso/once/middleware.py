from collections.abc import Callable
from contextlib import suppress
from http import HTTPStatus

from django.db import DatabaseError, InterfaceError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from carnaval.acceso.once import FIELD
from carnaval.acceso.once.outcomes import Outcome
from carnaval.acceso.once.sendings import Sending
from carnaval.home import SetupError

# The view may have failed before its commit, or after it.
_IN_DOUBT = (HTTPStatus.INTERNAL_SERVER_ERROR, HTTPStatus.SERVICE_UNAVAILABLE)


class ActOnce:
    """Answers a form's second sending as its first was answered, waiting for that if need be.

    The view keeps its own transactions, since it explains what a commit refuses. So a sending is noted before the
    view runs, and its outcome afterwards. A post with no mark, such as a script's, goes straight through.
    """

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self._get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        response = self._get_response(request)
        if sending := vars(request).get("sending"):
            # A database that has gone away has ended the turn, and the answer is still the view's.
            with suppress(DatabaseError, InterfaceError, SetupError):
                try:
                    if vars(request).get("is_first_sending") and response.status_code not in _IN_DOUBT:
                        _note(sending, Outcome.of(request, response))
                finally:
                    sending.end_turn()
        return response

    def process_view(self, request: HttpRequest, *view: object) -> HttpResponse | None:
        """Here the body has been read, and its CSRF token accepted."""
        match = request.resolver_match
        is_admin = match and match.app_name == "admin" and match.url_name not in ("login", "logout")
        if not (request.method == "POST" and is_admin and request.user.is_staff and request.POST.get(FIELD)):
            return None
        sending = Sending(request)
        sending.wait_for_turn()
        vars(request)["sending"] = sending
        earlier = sending.earlier_outcome()
        if earlier is None:
            sending.start()
            vars(request)["is_first_sending"] = True
            return None
        if earlier:
            return Outcome.unpacked(earlier).repeat(request)
        sending.forget()
        return _in_doubt(request)


def _note(sending: Sending, outcome: Outcome | None) -> None:
    if outcome:
        sending.finish(outcome.packed())
    else:
        sending.forget()


def _in_doubt(request: HttpRequest) -> HttpResponse:
    detail = _(
        "El primer envío se interrumpió, y puede que llegara a guardarse. Compruébelo en otra pestaña. "
        "Si no se guardó, recargue esta página para enviarlo de nuevo."
    )
    context = {"title": _("Este formulario ya se había enviado"), "detail": detail}
    return render(request, "error.html", context, status=HTTPStatus.CONFLICT)
