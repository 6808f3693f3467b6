"""A filter named after each field and each trait, `q` and `ordering`. A private field has none of them."""

from carnaval.core.api.filters.kinds import SameTextFilter, relation_filter
from carnaval.core.api.filters.sets import RecordFilterSet, filterset_for

__all__ = ["RecordFilterSet", "SameTextFilter", "filterset_for", "relation_filter"]
