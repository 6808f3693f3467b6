"""Going back to old values does not lift a restriction."""

from collections.abc import Mapping

from carnaval.core.history.tables import Table


def still_restricted(table: Table, now: Mapping[str, object], values: Mapping[str, object]) -> dict[str, object]:
    """`values` for a row that is as `now`, without the rights that would open a text which is closed, and stays."""
    kept = dict(values)
    for name, rights in getattr(table.model, "restricted", {}).items():
        before, after = table.model(**now), table.model(**{**now, **values})
        if rights.is_open(after) and not rights.is_open(before) and now[name] and name not in values:
            kept = {column: value for column, value in kept.items() if column not in rights.names}
    return kept
