"""An old version as it would be had the merges that stand now, and no others, stood then."""

from collections.abc import Iterator

from django.db.models import Max, QuerySet

from carnaval.core.history.merges import standing_merges, undone_since
from carnaval.core.history.models import Cambio
from carnaval.core.history.scope import Net, net_changes
from carnaval.core.history.undoing.deleted import Redirects, references_in


def across_merges(nets: list[Net], changes: QuerySet[Cambio], start: int) -> list[Net]:
    """`changes` are all of a record's, and `nets` what those from the id `start` on have done to it."""
    later = changes.filter(pk__gte=start)
    # A merge is noted after the changes that it makes.
    last = changes.filter(pk__lt=start).values_list("operacion", flat=True).last()
    end = Cambio.objects.filter(operacion=last or 0).aggregate(end=Max("pk", default=0))["end"]
    for merge in undone_since(max(start, end + 1)):
        nets = list(_unmerged(nets, net_changes(changes.filter(operacion=merge))))
    for merge in standing_merges(later):
        for done in net_changes(later.filter(operacion=merge)):
            # A row that it moved took a new number there too.
            if done.before and done.after and any(references_in(done.table, done.after)):
                _replace(nets, done, done.before, done.after)
    return list(map(Redirects().of_net, nets))


def _unmerged(nets: list[Net], merging: list[Net]) -> Iterator[Net]:
    for done in merging:
        if done.before and done.after:
            _replace(nets, done, done.after, done.before)
    created = {done.key for done in merging if done.before is None}
    deleted = {done.key: done for done in merging if done.after is None}
    for net in nets:
        if net.key in created and net.before is not None:
            # A link that stood for the absorbed record's.
            yield from (done for done in deleted.values() if done.table is net.table)
        elif net.key not in deleted:
            yield net


def _replace(nets: list[Net], done: Net, old: dict[str, object], new: dict[str, object]) -> None:
    for before in (net.before for net in nets if net.key == done.key and net.before):
        before.update(
            {name: new[name] for name in new.keys() & old.keys() & before.keys() if before[name] == old[name]}
        )
