"""What an import, or undoing it, makes public. From the admin, neither is stored until that has been seen."""

from collections.abc import Iterable
from hashlib import sha256

from django.utils.translation import gettext as _

from carnaval.core.visibility.publishing import PUBLISHED, Lookout, describe
from intercambio.sheets.errors import Problem

_MAX_LISTED = 200


def disclosures(lookout: Lookout, file: str) -> list[Problem]:
    found = lookout.newly_public()
    lines = describe(found, _MAX_LISTED)
    details = [_("Estaba oculto, y con esto lo ve el público: %s.") % line for line in lines[:_MAX_LISTED]]
    return [Problem(file, None, None, PUBLISHED, detail) for detail in (*details, *lines[_MAX_LISTED:])]


def token_of(details: Iterable[str]) -> str:
    """A page that shows these sends it back."""
    return sha256("\n".join(details).encode(errors="replace")).hexdigest()


def is_agreed(found: list[Problem], seen: str | None) -> bool:
    """`seen` is None where there is no one to ask."""
    return seen is None or not found or seen == token_of(each.detail for each in found)
