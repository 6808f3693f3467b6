"""An old version as it would be had the merges that stand now, and no others, stood then."""

from collections.abc import Iterator

from django.db.models import Max, QuerySet

from carnaval.core.history.merges import merges_in, undone_since
from carnaval.core.history.models import Cambio
from carnaval.core.history.scope import Net, net_changes
from carnaval.core.history.undoing.deleted import Redirects, redirected_on_return, stale_numbers


def across_merges(nets: list[Net], changes: QuerySet[Cambio], start: int) -> list[Net]:
    """`changes` are all of a record's, and `nets` what those from the id `start` on have done to it."""
    # A merge is noted after the changes that it makes.
    last = changes.filter(pk__lt=start).values_list("operacion", flat=True).last()
    end = Cambio.objects.filter(operacion=last or 0).aggregate(end=Max("pk", default=0))["end"]
    written = {net.key for net in net_changes(changes)}
    for merge in undone_since(max(start, end + 1)):
        on_return = (net for each in merges_in(merge) for net in redirected_on_return(each) if net.key in written)
        nets = list(_unmerged(nets, [*net_changes(changes.filter(operacion=merge)), *on_return]))
    redirects = Redirects()
    return [_without_old_numbers(redirects.of_net(net), net) for net in nets]


def _without_old_numbers(net: Net, old: Net) -> Net:
    if net.before and net.after:
        stale = stale_numbers(net.table, old.before or {}, net.before)
        net.before = {name: value for name, value in net.before.items() if name not in stale}
    return net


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
