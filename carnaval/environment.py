"""Settings read from environment variables, refused with a clear message when malformed."""

import os
import re
from pathlib import Path
from urllib.parse import unquote, urlsplit

import dj_database_url
from django.conf.locale import LANG_INFO

from carnaval import languages
from carnaval.home import SetupError

_ENGINE = "carnaval.postgres"
_MAX_PREFIX_LENGTH = 60


def flag(name: str, *, default: bool) -> bool:
    value = os.environ.get(name, "").strip().lower()
    if not value:
        return default
    if value in {"true", "1", "yes", "on", "si", "sí"}:
        return True
    if value in {"false", "0", "no", "off"}:
        return False
    raise SetupError(f"{name} vale «{value}», pero solo admite true o false.")


def text(name: str, *, default: str) -> str:
    return os.environ.get(name, "").strip().encode(errors="replace").decode() or default


def names(name: str) -> list[str]:
    return [item.strip() for item in os.environ.get(name, "").split(",") if item.strip()]


def code_prefix(name: str) -> str:
    prefix = os.environ.get(name, "").strip().rstrip("/") or "ES.CA.ACC"
    if len(prefix) > _MAX_PREFIX_LENGTH:
        raise SetupError(f"{name} admite como mucho {_MAX_PREFIX_LENGTH} caracteres.")
    return prefix


def database(name: str, *, seconds: int = 10) -> dict[str, object]:
    shared = {"ENGINE": _ENGINE, "CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True}
    options = {"application_name": "carnaval", "connect_timeout": str(seconds)}
    url = os.environ.get(name, "").strip()
    if not url:
        own = {"NAME": "carnaval", "USER": "carnaval", "TEST": {"CHARSET": "UTF8", "TEMPLATE": "template0"}}
        return {**shared, **own, "EMBEDDED": True, "OPTIONS": options}
    # The URL holds a password, so it is never repeated in a message.
    malformed = SetupError(f"{name} debe tener la forma postgresql://usuario:clave@servidor:5432/base.")
    try:
        parsed = dj_database_url.parse(url)
    except ValueError:
        raise malformed from None
    if parsed.get("ENGINE") != "django.db.backends.postgresql" or not parsed.get("NAME"):
        raise malformed
    # A machine that drops off the network closes no connection.
    options |= {"keepalives_idle": "30", "tcp_user_timeout": str(3000 * seconds)}
    return {**parsed, **shared, "OPTIONS": {**options, **parsed.get("OPTIONS", {})}}


def replica(name: str, primary: dict[str, object]) -> dict[str, object] | None:
    if not text(name, default=""):
        return None
    if primary.get("EMBEDDED"):
        raise SetupError(f"{name} necesita también DATABASE_URL: la base de datos incluida no tiene réplicas.")
    return database(name, seconds=2)


def folder(name: str) -> Path | None:
    value = os.environ.get(name, "").strip()
    return Path(value).expanduser().resolve() if value else None


def count(name: str, *, default: int) -> int:
    value = os.environ.get(name, "").strip() or str(default)
    if not (value.isascii() and value.isdigit() and len(value) < 10):
        raise SetupError(f"{name} vale «{value}», pero solo admite un número entero, de 0 en adelante.")
    return int(value)


def origins(name: str) -> list[str]:
    found = [origin.rstrip("/") for origin in names(name)]
    for origin in found:
        if origin != "*" and not re.fullmatch(r"https?://[^/\s?#]+", origin):
            raise SetupError(f"{name} tiene «{origin}», pero un origen se escribe como https://example.org, o es *.")
    return found


def address(name: str) -> str:
    value = text(name, default="").rstrip("/")
    if value and not re.fullmatch(r"https?://[A-Za-z0-9.:\[\]-]+", value):
        raise SetupError(f"{name} vale «{value}», pero se escribe como https://example.org.")
    return value


def email(name: str, *, default: str) -> str:
    value = text(name, default=default)
    if not re.fullmatch(r"\S+@\S+\.\S+", value):
        raise SetupError(f"{name} vale «{value}», pero se escribe como archivo@example.org.")
    return value


def smtp(name: str) -> tuple[str, int, str, str, bool, bool]:
    """The host, port, user and password, and whether to use SSL or STARTTLS. A password never travels in the clear."""
    # The URL holds a password, so it is never repeated in a message.
    malformed = SetupError(f"{name} debe tener la forma smtp://usuario:clave@servidor:587, o smtps:// para SSL.")
    try:
        url = urlsplit(value := text(name, default=""))
        is_ssl, user = url.scheme == "smtps", unquote(url.username or "")
        port = url.port or (465 if is_ssl else 587)
    except ValueError:
        raise malformed from None
    if value and not (url.scheme in ("smtp", "smtps") and url.hostname):
        raise malformed
    return url.hostname or "", port, user, unquote(url.password or ""), is_ssl, bool(user) and not is_ssl


def translations(*folders: Path) -> list[tuple[str, str]]:
    """Spanish, and each language that has a catalogue in these folders, by its own name."""
    codes = ["es"]
    for source in (each for place in folders for each in languages.catalogues(place)):
        try:
            languages.compile_stale(source)
        except (OSError, ValueError) as error:
            # An installed package may be read-only, and comes compiled.
            if not (isinstance(error, OSError) and error.errno and source.with_suffix(".mo").exists()):
                raise SetupError(f"No se puede usar la traducción {source}: {error}") from None
        codes.append(source.parents[1].name.lower().replace("_", "-"))
    return [(code, str(LANG_INFO.get(code, {}).get("name_local", code)).capitalize()) for code in dict.fromkeys(codes)]
