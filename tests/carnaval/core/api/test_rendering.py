from datetime import UTC, date, datetime
from decimal import Decimal
from uuid import UUID

import pytest
from django.urls import Resolver404, URLResolver, get_resolver, resolve
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy
from rest_framework import renderers
from rest_framework.exceptions import ErrorDetail

from archivo.choices import TipoDocumento
from carnaval.core.api.http.renderers import JSONRenderer
from carnaval.core.lists.paging import Estimate
from carnaval.urls import router
from carnaval.web.routes import Routes

VALUES = [
    None,
    {"a": ['Cádiz «ñ» 😀 " \\ \n \x01 \x7f </script> \u2028\u2029', 1, 62.5, True, None, ()]},
    [gettext_lazy("Buscar"), ErrorDetail("mal", "invalid"), SafeString("x"), TipoDocumento.AUDIO, Estimate(3)],
    [Decimal("295.54"), date(1987, 2, 3), datetime(1987, 2, 3, 4, 5, 6, 7, UTC), UUID(int=5), {1}, b"x"],
    {1: 2**70},
]


@pytest.mark.parametrize("value", VALUES)
@pytest.mark.parametrize("accepted", ["application/json", "application/json; indent=4"])
def test_the_bytes_are_those_that_drf_writes(value, accepted):
    assert JSONRenderer().render(value, accepted) == renderers.JSONRenderer().render(value, accepted)


def test_a_route_is_the_one_that_django_would_find():
    (ours,) = (each for each in get_resolver().url_patterns if isinstance(each, Routes))
    stock = URLResolver(ours.pattern, ours.url_patterns)

    def found(resolver, path):
        try:
            match = resolver.resolve(path)
        except Resolver404:
            return None
        return match.func, match.kwargs, match.url_name, match.route

    names = [*(name for name, _view, _base in router.registry), "exportar", "nada", ""]
    ends = ["", "/", "/7/", "/7", "/nuevo/", "/7/historial/", "/7/documentos/", "/7/musicas/", "/7/paginas/2/"]
    paths = ["api/v1/", "letras/7/", *(f"api/v1/{name}{end}" for name in names for end in ends)]
    assert [found(ours, path) for path in paths] == [found(stock, path) for path in paths]
    assert resolve("/api/v1/letras/7/").url_name == "letras-detail"
