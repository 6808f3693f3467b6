"""A list's rows, as Django draws them. It works each cell out anew, and draws each tick box with a template."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date, time
from html import escape
from typing import cast
from urllib.parse import parse_qsl, urlencode

from django import template
from django.contrib.admin.helpers import ACTION_CHECKBOX_NAME
from django.contrib.admin.templatetags import admin_list
from django.contrib.admin.templatetags.base import InclusionAdminNode
from django.contrib.admin.utils import display_for_value
from django.contrib.admin.views.main import ChangeList
from django.core.exceptions import ObjectDoesNotExist
from django.template.base import Parser, Token
from django.utils.html import conditional_escape
from django.utils.safestring import SafeString
from django.utils.translation import gettext

from carnaval.core.admin.lists.columns import Column, SortedList
from carnaval.core.admin.pages import Context
from carnaval.core.models import Record

register = template.Library()

_TICK = "action_checkbox"
# Django's own message, which is not for our catalogue.
_TICK_LABEL = "Select this object for an action - {}"


@register.tag
def result_list(parser: Parser, token: Token) -> template.Node:
    return InclusionAdminNode(parser, token, _table, "change_list_results.html", takes_context=False)  # type: ignore[arg-type, call-arg]


def _table(cl: ChangeList) -> Context:
    if not isinstance(cl, SortedList) or cl.is_popup:
        return dict(admin_list.result_list(cl))
    headers = list(admin_list.result_headers(cl))
    return {
        "cl": cl,
        "result_headers": headers,
        "num_sorted_fields": sum(bool(each["sortable"] and each["sorted"]) for each in headers),
        "results": list(_rows(cl)),
    }


def _rows(cl: SortedList) -> Iterator[list[SafeString]]:
    first, *rest = cast(Sequence[Column], [column for column in cl.list_display if column != _TICK])
    nothing = cl.model_admin.get_empty_value_display()
    filters = f"?{urlencode(dict(parse_qsl(cl.preserved_filters)))}" if cl.preserved_filters else ""
    tick = _tick_box() if _TICK in cl.list_display else lambda record: ""
    for record in cl.result_list:
        classes, shown = _cell(first, record, nothing)
        address = escape(cl.url_for_result(record) + filters)
        cells = [tick(record), f'<th class="{classes}"><a href="{address}">{shown}</a></th>']
        cells += ['<td class="{}">{}</td>'.format(*_cell(column, record, nothing)) for column in rest]
        yield [SafeString("".join(cells))]


def _tick_box() -> Callable[[Record], str]:
    label = gettext(_TICK_LABEL)
    return lambda record: (
        f'<td class="action-checkbox"><input type="checkbox" name="{ACTION_CHECKBOX_NAME}" value="{record.pk}" '
        f'class="action-select" aria-label="{label.format(escape(str(record)))}"></td>'
    )


def _cell(column: Column, record: Record, nothing: str) -> tuple[str, str]:
    """Its classes and its HTML."""
    classes = f"field-{column.__name__}"
    try:
        value = column(record)
    except ObjectDoesNotExist:
        return classes, nothing
    if type(value) is str:
        return classes, escape(value) if value.strip() else nothing
    if isinstance(value, Record):
        return classes, conditional_escape(str(value))
    if isinstance(value, str) and not value.strip():
        return classes, nothing
    shown = conditional_escape(display_for_value(value, nothing))
    return f"{classes} nowrap" if isinstance(value, date | time) else classes, shown
