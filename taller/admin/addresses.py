from urllib.parse import urlencode

from carnaval.core.admin.kept import admin_url


def address(page: str, *args: object, **query: object) -> str:
    return admin_url(f"taller_{page}", *args) + (f"?{urlencode(query)}" if query else "")
