"""What the admin builds once for each process: menus, forms' classes and addresses."""

import re
from collections.abc import Callable, Hashable
from functools import lru_cache
from typing import NamedTuple, TypeVar, cast

from django.http import HttpRequest
from django.urls import URLResolver, get_resolver, get_script_prefix, get_urlconf, reverse
from django.utils.translation import get_language

_T = TypeVar("_T")

_MAX_KEPT = 500
# Stands for any id in an address.
_SOME_ID = 918273645

_kept: dict[Hashable, object] = {}


class Standpoint(NamedTuple):
    """All that may shape what is kept. Another user with the same permissions gets the same."""

    language: str | None
    # The path, whichever record it is about.
    page: str
    # Whether active, staff and superuser.
    flags: tuple[bool, ...]
    permissions: frozenset[str]


def standpoint_of(request: HttpRequest) -> Standpoint:
    user = request.user
    permissions = frozenset(() if user.is_superuser else user.get_all_permissions())
    flags = user.is_active, user.is_staff, user.is_superuser
    return Standpoint(get_language(), re.sub("[0-9]+", "0", request.path), flags, permissions)


def kept(request: HttpRequest, key: Hashable, build: Callable[[HttpRequest], _T]) -> _T:
    """What `build` gives from this standpoint. Threads share it: do not change it.

    It must read no record. Its request has only the user and the path, so what was typed is neither used nor held.
    """
    key = key, standpoint_of(request)
    if (found := _kept.get(key)) is None:
        if len(_kept) >= _MAX_KEPT:
            _kept.clear()
        bare = HttpRequest()
        bare.method, bare.path, bare.user = "GET", request.path, request.user
        found = _kept[key] = build(bare)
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
