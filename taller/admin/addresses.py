from urllib.parse import urlencode

from django.urls import reverse


def address(page: str, *args: object, **query: object) -> str:
    return reverse(f"admin:taller_{page}", args=args) + (f"?{urlencode(query)}" if query else "")
