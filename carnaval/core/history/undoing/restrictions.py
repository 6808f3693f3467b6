"""Going back to old values does not lift a restriction."""

from collections.abc import Mapping

from django.db.models import Model

from carnaval.core.history.tables import Table
from carnaval.core.visibility.rights import Acceso, Rights
from carnaval.core.visibility.stored import VISIBILITIES


def publishing_fields(record: Model, values: Mapping[str, object]) -> list[str]:
    """Those of these values that would publish the record, or open something of it that is closed."""
    found = []
    for visibility in VISIBILITIES.values():
        if isinstance(record, visibility.hideable):
            if values.get(visibility.switch) and not getattr(record, visibility.switch):
                found.append(visibility.switch)
            if visibility.rights:
                found += _opening(visibility.rights, record, values)
    return found


def still_restricted(table: Table, now: Mapping[str, object], values: Mapping[str, object]) -> dict[str, object]:
    """`values` for a row that is as `now`, without the rights that would open a closed text which they leave there."""
    opening: list[str] = []
    for name, rights in getattr(table.model, "restricted", {}).items():
        if now[name] and name not in values:
            opening += _opening(rights, table.model(**now), values)
    return {name: value for name, value in values.items() if name not in opening}


def _opening(rights: Rights, record: Model, values: Mapping[str, object]) -> tuple[str, ...]:
    is_stricter = values.get(rights.names[0]) == Acceso.RESTRINGIDO
    return rights.names[:2] if rights.would_open(record, values) and not is_stricter else ()
