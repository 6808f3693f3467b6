"""Stops a sent form whose consequences nobody has been shown, lists them, and offers to send it again."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext as _

from carnaval.core.admin.editing.deleting import discard_messages
from carnaval.core.admin.pages import render_page
from carnaval.core.rules.change import overseen_by
from carnaval.core.visibility.publishing import Disclosure, describe, overseer_for

# The posted field that holds the token of each question that was answered.
CONFIRMED = "_confirmado"
# Posted with a record's form to get it back unsaved. The browser's «Back» would blank what was chosen by typing.
DECLINED = "_descartado"

# The page gives its own.
_NOT_SENT_AGAIN = ("csrfmiddlewaretoken", "_once")
# A record's form and a list's actions, where «Publicado» is ticked by hand.
_BY_HAND = ("_change", "_changelist")


@dataclass
class UnconfirmedError(Exception):
    """Raised inside a change, which it rolls back."""

    title: str
    explanation: str
    lines: Sequence[str]
    answer: str
    # What exactly is being asked about. If that has changed since the question, it is asked again.
    subject: object
    # The view knows what `DECLINED` means.
    may_be_declined: bool = False

    @property
    def token(self) -> str:
        return hashlib.sha256(repr(self.subject).encode()).hexdigest()

    def raise_unless_answered(self, request: HttpRequest) -> None:
        if self.token not in request.POST.getlist(CONFIRMED):
            raise self

    def as_text(self) -> str:
        return "\n".join([self.title, self.explanation, *(f"· {line}" for line in self.lines)])


def asking_first(request: HttpRequest, view: Callable[[], HttpResponseBase]) -> HttpResponseBase:
    """Every POST of the admin goes through here, so no page can publish as a side effect without saying so."""
    posted = [(name, value) for name, values in request.POST.lists() for value in values if name not in _NOT_SENT_AGAIN]
    is_by_hand = bool(request.resolver_match and str(request.resolver_match.url_name).endswith(_BY_HAND))
    try:
        with overseen_by(overseer_for(request.user, partial(ask_to_publish, request), is_by_hand=is_by_hand)):
            return view()
    except UnconfirmedError as question:
        discard_messages(request)
        posted.append((CONFIRMED, question.token))
        files = {name: [file.name for file in request.FILES.getlist(name)] for name in request.FILES}
        context = {"question": question, "posted": posted, "files": files, "is_popup": "_popup" in request.POST}
        return render_page(request, "catalogue/question", question.title, **context)


def ask_to_publish(request: HttpRequest, found: list[Disclosure], lines: Sequence[str] = ()) -> None:
    """Give the `lines` if what was found has been rolled back."""
    if found:
        UnconfirmedError(
            _("¿Hacer público lo que ahora está oculto?"),
            _("Todavía no se ha guardado nada. Si sigue adelante, el público pasará a ver esto:"),
            lines or describe(found),
            _("Sí, hacerlo público"),
            found,
        ).raise_unless_answered(request)
