"""Finds a route by the first segment of its path. Django would try some 200 patterns in turn."""

import re
from collections.abc import Sequence

from django.urls import Resolver404, ResolverMatch, URLPattern, URLResolver
from django.urls.resolvers import RoutePattern
from django_stubs_ext import StrOrPromise

_FIRST_SEGMENT = re.compile(r"\^?([\w-]+)/(?![?*{])[^|]*")


class Routes(URLResolver):
    """As `path(prefix, include(patterns))`."""

    def __init__(self, prefix: str, patterns: Sequence[URLPattern | URLResolver]) -> None:
        super().__init__(RoutePattern(prefix), list(patterns))
        self._prefix = prefix
        # None where a pattern may begin in several ways.
        firsts = [(found := _FIRST_SEGMENT.fullmatch(str(each.pattern))) and found[1] for each in patterns]
        self._by_segment = {
            name: URLResolver(self.pattern, [p for p, its in zip(patterns, firsts, strict=True) if its in (name, None)])
            for name in set(firsts)
        }

    def resolve(self, path: StrOrPromise) -> ResolverMatch:
        path = str(path)
        if not path.startswith(self._prefix):
            raise Resolver404({"path": path})
        few = self._by_segment.get(path.removeprefix(self._prefix).partition("/")[0])
        return few.resolve(path) if few else super().resolve(path)
