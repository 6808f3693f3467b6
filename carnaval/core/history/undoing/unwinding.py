"""Takes back what still stands of an operation. Unlike `revert`, it leaves later edits as they are."""

from dataclasses import replace

from carnaval.core.db import bulk
from carnaval.core.expressions import AnyOf
from carnaval.core.fields import KeptField, NamesField
from carnaval.core.history.merges import merges_in
from carnaval.core.history.models import Operacion
from carnaval.core.history.scope import Net
from carnaval.core.history.tables import Key, Table, tracked_tables
from carnaval.core.history.undoing.deleted import Redirects, redirected_on_return, references_in, without_undone_merges
from carnaval.core.history.undoing.recovering import announce_return, recover_missing
from carnaval.core.history.undoing.restrictions import still_restricted
from carnaval.core.history.undoing.reverting import lock_rows, not_back_yet, put_back, stored_rows
from carnaval.core.history.undoing.signals import taken_back, taking_back
from carnaval.core.models import target_of
from carnaval.core.rules import change
from carnaval.core.text import lines


def unwind(operation: Operacion) -> None:
    """Only for an operation whose new rows nothing else can have come to point to."""
    nets: dict[Table, list[Net]] = {table: [] for table in tracked_tables().values()}
    redirected = [net for merge in merges_in(operation) for net in redirected_on_return(merge)]
    redirects = Redirects.for_undoing(operation)
    for net in map(redirects.of_net, (*without_undone_merges(operation), *redirected)):
        if net.before != net.after:
            nets[net.table].append(net)
    nets = {table: own for table, own in nets.items() if own}
    with change():
        for table in nets:
            lock_rows(operation, table)
        recover_missing(key for key in _needed(nets) if key not in redirects.returning)
        taking_back.send(Operacion, operation=operation)
        # Rows come back last: a unique value may first have to leave the row that took it.
        unlinked = {table: _remove_created(table, own) for table, own in nets.items()}
        for table, own in nets.items():
            put_back(table, _still_as_left(table, [net for net in own if None not in (net.before, net.after)]))
        for table, own in nets.items():
            put_back(
                table, _able_to_return(table, [n for n in own if n.after is None and n.row not in unlinked[table]])
            )
        taken_back.send(Operacion, operation=operation)
        moved = (net.table.model._base_manager.filter(pk=net.row) for net in redirected if not net.table.link)
        announce_return(record for rows in moved for record in rows)


def _needed(nets: dict[Table, list[Net]]) -> set[Key]:
    """What the old values point to.

    A part or a link brings nothing back, and stays away with its record, unless an old value points to that part.
    """
    needed: set[Key] = set()
    for table, own in reversed(nets.items()):
        pointing = [net for net in own if any(references_in(table, net.before or {}))]
        gone = (net for net in pointing if net.after is None and not table.link)
        whole = [net for net in gone if table.related_field is None or (table.root, net.row) in needed]
        for net in (*whole, *_still_as_left(table, [net for net in pointing if net.after is not None])):
            needed.update(references_in(table, net.before or {}))
    return needed


def _remove_created(table: Table, nets: list[Net]) -> set[int]:
    """Returns the owners whose new link has been removed since: the one that it replaced stays away too."""
    created = [net for net in nets if net.before is None]
    if not table.link:
        table.model._base_manager.filter(AnyOf("pk", [net.row for net in created])).delete()
        return set()
    present = {tuple(row.values()) for row in stored_rows(table, created)}
    if created:
        bulk.delete_links(table.link, [(net.row, net.related or 0) for net in created])
    return {net.row for net in created if (net.row, net.related) not in present}


def _still_as_left(table: Table, nets: list[Net]) -> list[Net]:
    rows = {row[table.row_field.attname]: row for row in stored_rows(table, nets)}
    names = {field.attname for field in table.fields if isinstance(field, NamesField | KeptField)}
    found = []
    for net in (net for net in nets if net.row in rows):
        now, before, after = rows[net.row], net.before or {}, net.after or {}
        values = {name: before[name] for name in after if now[name] == after[name]}
        for name in names & (after.keys() - values.keys()):
            added = set(lines(str(after[name]))) - set(lines(str(before[name])))
            values[name] = "\n".join(line for line in lines(str(now[name])) if line not in added)
        found.append(replace(net, before=still_restricted(table, now, values)))
    return found


def _able_to_return(table: Table, nets: list[Net]) -> list[Net]:
    """Not those that are back already, nor the parts and links of a record that has been deleted since."""
    rows = [(net, net.before or {}) for net in not_back_yet(table, nets)]
    for field in (field for field in table.fields if field.is_relation):
        wanted = [row[field.attname] for _net, row in rows]
        targets = target_of(field)._base_manager.filter(AnyOf("pk", filter(None, wanted)))
        existing = {None, *targets.values_list("pk", flat=True)}
        rows = [(net, row) for net, row in rows if row[field.attname] in existing]
    if table.related_field and not table.link:
        # A later merge may have made two parts the same, as with one role noted under two people.
        said = {tuple(item for item in row.items() if item[0] != "id"): net for net, row in rows}
        return [net for values, net in said.items() if not table.model._base_manager.filter(*values).exists()]
    return [net for net, _row in rows]
