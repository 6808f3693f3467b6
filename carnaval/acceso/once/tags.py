"""Stands in for Django's `{% csrf_token %}` in every template, so that no form can forget its mark."""

import secrets

from django import template
from django.template.base import Parser, Token
from django.template.defaulttags import CsrfTokenNode
from django.utils.html import format_html

from carnaval.acceso.once import FIELD

register = template.Library()


class _MarkedNode(CsrfTokenNode):
    def render(self, context: template.Context) -> str:
        mark = secrets.token_hex(32)
        return format_html('{}<input type="hidden" name="{}" value="{}">', super().render(context), FIELD, mark)


@register.tag
def csrf_token(parser: Parser, token: Token) -> template.Node:
    return _MarkedNode()
