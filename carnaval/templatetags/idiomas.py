from django import template
from django.conf import settings

register = template.Library()


@register.simple_tag
def languages_by_own_name() -> list[tuple[str, str]]:
    """Django's tag would translate each name into the language that its reader may not understand."""
    return list(settings.LANGUAGES)
