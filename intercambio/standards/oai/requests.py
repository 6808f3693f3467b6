"""Reads a request's arguments, and the tokens that stand for them."""

import re
from collections.abc import Mapping
from datetime import UTC, datetime, timedelta
from typing import Any

from django.core import signing
from django.http import QueryDict
from django.utils.translation import gettext as _

TOKEN = "resumptionToken"

# Each verb's required arguments, and its optional ones.
_VERBS: dict[str, tuple[set[str], set[str]]] = {
    "Identify": (set(), set()),
    "ListMetadataFormats": (set(), {"identifier"}),
    "ListSets": (set(), {TOKEN}),
    "GetRecord": ({"identifier", "metadataPrefix"}, set()),
    **dict.fromkeys(("ListIdentifiers", "ListRecords"), ({"metadataPrefix"}, {"from", "until", "set", TOKEN})),
}
_WORD = r"[A-Za-z0-9_.!~*'()-]+"
_DATE = r"[0-9]{4}-[0-9]{2}-[0-9]{2}(T[0-9]{2}:[0-9]{2}:[0-9]{2}Z)?"
_SCHEME, _PATH = r"[A-Za-z][A-Za-z0-9+.-]*:", r"([\w.!~*'();/?:@&=+$,-]|%[0-9A-Fa-f]{2})"
# The response repeats the arguments, and its schema takes only these.
_SHAPES = {
    "metadataPrefix": _WORD,
    "set": f"{_WORD}(:{_WORD})*",
    "from": _DATE,
    "until": _DATE,
    "identifier": rf"{_SCHEME}//[\w.-]+(:[0-9]{{1,5}})?(/{_PATH}*)?|{_SCHEME}(?!//){_PATH}+|[\w.-]+",
    TOKEN: ".+",
}
_SIGNER = "carnaval.oai"


class OaiError(Exception):
    def __init__(self, code: str, detail: str) -> None:
        super().__init__(detail)
        self.code, self.detail = code, detail


def arguments_of(query: QueryDict) -> dict[str, str]:
    verbs = query.getlist("verb")
    if len(verbs) != 1 or verbs[0] not in _VERBS:
        raise OaiError("badVerb", _("Dé un solo «verb», entre: %s.") % ", ".join(_VERBS))
    required, optional = _VERBS[verbs[0]]
    given = {name: values for name, values in query.lists() if name != "verb"}
    for name, values in given.items():
        if name not in required | optional:
            raise _bad(_("Este verbo no admite «%s».") % name[:60])
        if len(values) > 1 or len(values[0]) > 2000 or not re.fullmatch(_SHAPES[name], values[0], re.ASCII):
            raise _bad(_("«%s» está repetido o mal escrito.") % name)
    if TOKEN in given and len(given) > 1:
        raise _bad(_("«resumptionToken» va solo."))
    if TOKEN not in given and (missing := required - given.keys()):
        raise _bad(_("Falta «%s».") % min(missing))
    arguments = {name: values[0] for name, values in given.items()}
    date_conditions(arguments)
    return {"verb": verbs[0], **arguments}


def date_conditions(arguments: Mapping[str, str]) -> dict[str, datetime]:
    """Both ends count, and a day as the last one counts whole."""
    given = {name: arguments[name] for name in ("from", "until") if name in arguments}
    try:
        moments = {name: datetime.fromisoformat(text).replace(tzinfo=UTC) for name, text in given.items()}
    except ValueError:
        raise _bad(_("Esa fecha no existe.")) from None
    if len(given) == 2 and (len(given["from"]) != len(given["until"]) or moments["from"] > moments["until"]):
        raise _bad(_("«from» y «until» deben tener la misma precisión, e ir en orden."))
    if "until" in given and "T" not in given["until"]:
        moments["until"] += timedelta(days=1, seconds=-1)
    return {{"from": "fecha >=", "until": "fecha <="}[name]: moment for name, moment in moments.items()}


def token_for(arguments: Mapping[str, object], last: int) -> str:
    """It holds the last id given, which no change to other records can shift. It never expires."""
    return signing.Signer(salt=_SIGNER).sign_object({**arguments, "after": last})


def resumed(arguments: dict[str, str]) -> dict[str, Any]:
    if TOKEN not in arguments:
        return arguments
    try:
        earlier: dict[str, Any] = signing.Signer(salt=_SIGNER).unsign_object(arguments[TOKEN])
    except signing.BadSignature:
        earlier = {}
    if earlier.get("verb") != arguments["verb"]:
        raise OaiError("badResumptionToken", _("Este archivo no ha dado ese «resumptionToken» para este verbo."))
    return earlier


def _bad(detail: str) -> OaiError:
    return OaiError("badArgument", detail)
