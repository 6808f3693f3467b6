"""Fetches a page's lists of related records.

Django's prefetch builds a queryset for each record and list, and compiles each list's query anew. For a page of
documents that takes longer than all the rest.
"""

import copy
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache

from django.core.exceptions import EmptyResultSet
from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import F, ForeignObjectRel, ManyToManyField, Model, QuerySet

from carnaval.core.expressions import AnyOf
from carnaval.core.lists.labels import with_labels
from carnaval.core.models import Record, target_of
from carnaval.core.visibility import privacy
from carnaval.core.visibility.requester import Requester
from carnaval.core.visibility.stored import may_have_written

_OWNERS = [-1]


def fetch_list(records: Sequence[Record], name: str, user: Requester) -> None:
    """Keeps, for `listed`, the labelled records of this relation that the user may see."""
    if not records:
        return
    relation, by_owner = records[0]._meta.get_field(name), defaultdict(list)
    query = _query(
        relation, privacy.sees_all(user, target_of(relation)), may_have_written(connections[DEFAULT_DB_ALIAS])
    )
    for related in query.run([each.pk for each in records]):
        by_owner[vars(related)["listed_by"]].append(related)
    keep_list(records, name, by_owner)


def keep_list(records: Sequence[Record], name: str, by_owner: Mapping[int, Sequence[Record]]) -> None:
    for record in records:
        vars(record).setdefault("_lists", {})[name] = by_owner.get(record.pk, ())


def listed(record: Record, name: str) -> Iterable[Record]:
    lists = vars(record).get("_lists", ())
    return lists[name] if name in lists else getattr(record, name).all()


class _Compiled:
    def __init__(self, rows: QuerySet[Record]) -> None:
        self._rows, self._compiler = rows, rows.query.get_compiler(DEFAULT_DB_ALIAS)
        self._sql: str | None
        try:
            self._sql, self._parameters = self._compiler.as_sql()
        except EmptyResultSet:
            self._sql = None

    def run(self, owners: list[int]) -> list[Record]:
        if self._sql is None:
            return []
        parameters = [owners if each == _OWNERS else each for each in self._parameters]
        # Copies, since threads share this one and each has a connection of its own.
        rows, compiler = self._rows.all(), copy.copy(self._compiler)
        compiler.connection, compiler.as_sql = connections[DEFAULT_DB_ALIAS], lambda: (self._sql, parameters)
        rows.query.get_compiler = lambda *args, **kwargs: compiler  # type: ignore[method-assign]
        return list(rows)


@cache
def _query(
    relation: ManyToManyField[Record, Model] | ForeignObjectRel, is_whole: bool, in_transaction: bool
) -> _Compiled:
    """`public()` is compiled differently in a transaction."""
    target = target_of(relation)
    back = relation.remote_field.name if isinstance(relation, ForeignObjectRel) else relation.related_query_name()
    rows = (target.objects.all() if is_whole else target.objects.public()).annotate(listed_by=F(back))
    return _Compiled(with_labels(rows.filter(AnyOf("listed_by", _OWNERS))).order_by(*target._meta.ordering or (), "pk"))
