"""A program is asked no questions, so its answer says what it has made public in passing."""

from contextlib import AbstractContextManager

from django.utils.translation import gettext as _

from carnaval.core.rules.change import overseen_by
from carnaval.core.visibility.publishing import PUBLISHED, Disclosure, describe, overseer_for
from carnaval.core.visibility.requester import Requester


class PublishedInPassing:
    def __init__(self) -> None:
        self._lines: list[str] = []

    def watching(self, user: Requester) -> AbstractContextManager[None]:
        return overseen_by(overseer_for(user, self._note, is_by_hand=True))

    def add_to(self, body: object) -> None:
        """To the `avisos` of the record, or of the first of a list."""
        record = body[0] if isinstance(body, list) and body else body
        if self._lines and isinstance(record, dict) and "avisos" in record:
            detail = _("Con este cambio pasa a ser público: %s") % "; ".join(self._lines)
            record["avisos"] = [*record["avisos"], {"code": PUBLISHED, "detail": detail, "attr": "id"}]

    def _note(self, found: list[Disclosure]) -> None:
        self._lines += describe(found, limit=20)
