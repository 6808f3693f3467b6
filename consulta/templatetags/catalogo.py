import re
from decimal import Decimal

from django import template
from django.utils.formats import number_format
from django.utils.html import format_html
from django.utils.text import Truncator

from carnaval.core.lists.fetching import listed
from carnaval.core.models import Record
from carnaval.core.text import lines
from consulta.public.addresses import address, address_of
from entidades.choices import UNKNOWN
from eventos.models import Concurso, Sesion

register = template.Library()
register.filter("address", address_of)
register.filter("lines", lines)
register.filter("listed", listed)


@register.filter
def link(record: Record, label: object = None) -> str:
    return format_html('<a href="{}">{}</a>', address_of(record), label or record)


@register.filter
def stanzas(text: str) -> list[list[str]]:
    return [verses for block in re.split(r"\n\s*\n", text) if (verses := lines(block))]


@register.filter
def opening(text: str | None, verses: int = 1) -> list[str]:
    return [Truncator(verse).chars(120) for verse in next(iter(stanzas(text or "")), [])[:verses]]


@register.filter
def known(value: object) -> object:
    return "" if str(value) == UNKNOWN else value


@register.filter
def grouped(number: int) -> str:
    return number_format(number, force_grouping=True)


@register.filter
def score(mark: Decimal | None) -> str:
    return "" if mark is None else number_format(mark, 2)


@register.filter
def session_address(session: Sesion) -> str:
    return f"{address(Concurso, session.concurso_id)}#sesion-{session.pk}"


@register.filter
def kind_name(record: Record) -> str:
    return str(record._meta.verbose_name)
