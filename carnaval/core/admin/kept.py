"""What the admin builds once for each process: menus, forms' classes and addresses."""

import re
from collections.abc import Callable, Hashable
from functools import lru_cache
from typing import TypeVar, cast

from django.http import HttpRequest
from django.urls import URLResolver, get_resolver, get_script_prefix, get_urlconf, reverse
from django.utils.translation import get_language

from carnaval.core.visibility.requester import Requester, stand_in_for

_T = TypeVar("_T")

_MAX_KEPT = 500
# Stands for any id in an address.
_SOME_ID = 918273645

_kept: dict[Hashable, object] = {}


def role_of(request: HttpRequest) -> Requester:
    """The stand-in for its user."""
    if "_role" not in vars(request):
        vars(request)["_role"] = stand_in_for(request.user)
    return cast(Requester, vars(request)["_role"])


def page_of(request: HttpRequest) -> str:
    """Its path, whichever record it is about."""
    return re.sub("[0-9]+", "0", request.path)


def request_by(role: Requester, path: str = "") -> HttpRequest:
    request = HttpRequest()
    request.method, request.path, request.user = "GET", path, role
    return request


def kept(request: HttpRequest, key: Hashable, build: Callable[[HttpRequest], _T]) -> _T:
    """What `build` gives for this role, page and language. Threads share it: do not change it.

    It must read no record. Its request holds nothing of this one's user, parameters or data.
    """
    role = role_of(request)
    key = key, role, page_of(request), get_language()
    if (found := _kept.get(key)) is None:
        if len(_kept) >= _MAX_KEPT:
            _kept.clear()
        found = _kept[key] = build(request_by(role, request.path))
    return cast(_T, found)


def admin_url(name: str, *args: object) -> str:
    """`reverse("admin:<name>")`, which takes as long as drawing the rest of a list's row."""
    is_id = len(args) == 1 and type(args[0]) is int and args[0] >= 0
    texts = tuple(map(str, [_SOME_ID] if is_id else args))
    address = _reversed(name, texts, get_script_prefix(), get_resolver(get_urlconf()))
    return address.replace(str(_SOME_ID), str(args[0])) if is_id else address


@lru_cache(maxsize=1000)
def _reversed(name: str, args: tuple[str, ...], prefix: str, routes: URLResolver) -> str:
    return reverse(f"admin:{name}", args=args)
