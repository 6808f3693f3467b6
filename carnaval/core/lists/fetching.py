"""Fetches a page's lists of related records. Django's prefetch would build a queryset for each record and list."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import cast

from django.db.models import F, Field, ForeignObjectRel, ManyToManyField, QuerySet

from carnaval.core.db.prepared import Slot, counted, prepared, prepared_together
from carnaval.core.lists.labels import only_labels, with_labels
from carnaval.core.models import Record, target_of
from carnaval.core.visibility import privacy
from carnaval.core.visibility.requester import Requester


def fetch_list(records: Sequence[Record], name: str, user: Requester) -> None:
    """Keeps, for `listed`, the related records that the user may see."""
    fetch_lists(records, [name], user, in_full=True)


def fetch_lists(records: Sequence[Record], names: Sequence[str], user: Requester, *, in_full: bool = False) -> None:
    """As `fetch_list`, in one round trip. Unless `in_full`, only their labels are read."""
    if not records:
        return
    queries = (_query(records[0]._meta.get_field(name), user, in_full) for name in names)
    for name, found in zip(names, prepared_together(queries, [record.pk for record in records]), strict=True):
        by_owner = defaultdict(list)
        for each in found:
            by_owner[vars(each)["listed_by"]].append(each)
        keep_list(records, name, by_owner)


def _query(relation: Field | ForeignObjectRel, user: Requester, in_full: bool) -> Callable[[Slot], QuerySet[Record]]:
    target = target_of(relation)
    is_whole = privacy.sees_all(user, target)

    def related(owners: Slot) -> QuerySet[Record]:
        rows = (
            target.objects.public(unless=is_whole).annotate(listed_by=F(_back(relation))).filter(listed_by__in=owners)
        )
        rows = with_labels(rows) if in_full else only_labels(with_labels(rows))
        return rows.order_by(*target._meta.ordering or (), "pk")

    return related


def keep_list(records: Sequence[Record], name: str, by_owner: Mapping[int, Sequence[Record]]) -> None:
    for record in records:
        vars(record).setdefault("_lists", {})[name] = by_owner.get(record.pk, ())


def listed(record: Record, name: str) -> Iterable[Record]:
    lists = vars(record).get("_lists", ())
    if name in lists:
        return lists[name]
    relation = record._meta.get_field(name)
    if not relation.many_to_many or record.pk is None or vars(record).get("_prefetched_objects_cache"):
        return getattr(record, name).all()
    target, back = target_of(relation), _back(relation)
    return prepared(lambda owner: target.objects.filter(**{back: owner}), int(record.pk))


def _back(relation: Field | ForeignObjectRel) -> str:
    if isinstance(relation, ManyToManyField):
        return relation.related_query_name()
    return cast(Field, relation.remote_field).name


def has_rows(model: type[Record], user: Requester | None = None) -> bool:
    """With a user, any that they may see."""
    is_whole = user is None or privacy.sees_all(user, model)
    return bool(counted(lambda: model.objects.public(unless=is_whole), up_to=1))
