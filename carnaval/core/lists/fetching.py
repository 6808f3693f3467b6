"""Fetches a page's lists of related records. Django's prefetch would build a queryset for each record and list."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from django.db.models import F, ManyToManyField, QuerySet

from carnaval.core.db.prepared import Slot, prepared
from carnaval.core.lists.labels import only_labels, with_labels
from carnaval.core.models import Record, target_of
from carnaval.core.visibility import privacy
from carnaval.core.visibility.requester import Requester


def fetch_list(records: Sequence[Record], name: str, user: Requester) -> None:
    """Keeps, for `listed`, the labelled records of this relation that the user may see."""
    if not records:
        return
    relation, by_owner = records[0]._meta.get_field(name), defaultdict(list)
    target = target_of(relation)
    is_whole = privacy.sees_all(user, target)

    def related(owners: Slot) -> QuerySet[Record]:
        back = relation.related_query_name() if isinstance(relation, ManyToManyField) else relation.remote_field.name
        rows = target.objects.public(unless=is_whole).annotate(listed_by=F(back)).filter(listed_by__in=owners)
        return only_labels(with_labels(rows)).order_by(*target._meta.ordering or (), "pk")

    for each in prepared(related, [record.pk for record in records]):
        by_owner[vars(each)["listed_by"]].append(each)
    keep_list(records, name, by_owner)


def keep_list(records: Sequence[Record], name: str, by_owner: Mapping[int, Sequence[Record]]) -> None:
    for record in records:
        vars(record).setdefault("_lists", {})[name] = by_owner.get(record.pk, ())


def listed(record: Record, name: str) -> Iterable[Record]:
    lists = vars(record).get("_lists", ())
    return lists[name] if name in lists else getattr(record, name).all()
