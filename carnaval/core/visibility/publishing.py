"""Only publishing publishes: tells, inside a transaction, what was hidden and would be public once it commits."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count

from django.db import models
from django.db.models import Exists, OuterRef
from django.utils.translation import gettext as _

from carnaval.core.db.sql import rows_of
from carnaval.core.db.statements import Statement
from carnaval.core.rules.change import Overseer, run_follow_ups
from carnaval.core.visibility.privacy import disclosure_refusal, sees_private
from carnaval.core.visibility.requester import Requester
from carnaval.core.visibility.rights import ALWAYS, TODAY_SQL
from carnaval.core.visibility.stored import TABLE, VISIBILITIES, IsShown, Visibility
from carnaval.core.visibility.upkeep import STORED_UP_TO

# The code of the warning, where nobody can be asked first.
PUBLISHED = "hecho-publico"

_OUTDATED = "carnaval_visibility_outdated({}) CROSS JOIN unnest(_ids) outdated (id)"

# The table does not know what this transaction has hidden or shown so far.
_START = f"""
    SELECT (SELECT coalesce(max(position), 0) FROM carnaval_pending),
        (SELECT coalesce(max(id), 0) FROM historial_cambio), (
        SELECT jsonb_strip_nulls(jsonb_object_agg(_kind || ':' || id, carnaval_visibility_of(_kind, id)))::text
        FROM {_OUTDATED.format(STORED_UP_TO)})"""

_OPENED_SQL = f"""
    WITH outdated AS MATERIALIZED (SELECT * FROM carnaval_visibility_outdated($2)), earlier AS MATERIALIZED (
        SELECT kind, id, since AS was FROM outdated, LATERAL (
            SELECT * FROM {TABLE} WHERE id = ANY(_ids) AND kind = _kind AND since <> {ALWAYS} OFFSET 0) hidden
        WHERE NOT $1::jsonb ? (kind || ':' || id)
        UNION ALL
        SELECT _kind, id, ($1::jsonb ->> (_kind || ':' || id))::date FROM outdated, unnest(_ids) id WHERE $1 <> '{{}}'
    ), compared AS MATERIALIZED (
        SELECT *, carnaval_visibility_of(kind, id) AS since FROM earlier WHERE was > {TODAY_SQL}
    ) SELECT kind, id, since IS NULL FROM compared WHERE since IS NULL OR since < was ORDER BY kind, id"""
_OPENED = Statement[tuple[int, int, bool]](_OPENED_SQL, ("text", "bigint"))

_EDITED = """SELECT DISTINCT fila FROM historial_cambio
    WHERE id > %s AND tabla = %s AND fila = ANY(%s) AND accion = 'cambio' AND despues ?| %s::text[] ORDER BY 1"""


@dataclass(frozen=True)
class Disclosure:
    """A record that would become public or, with `field`, a restricted text of a record that is public already."""

    model: type[models.Model]
    pk: int
    field: str = ""
    # It is gone, but its name and its data are now those of this public record.
    merged_into: int | None = None


class Lookout:
    """Make one inside a transaction, before its writes. It changes nothing."""

    def __init__(self) -> None:
        [(self._position, self._last_change, self._earlier)] = Statement[tuple[int, int, str | None]](_START).run()

    def newly_public(self) -> list[Disclosure]:
        """What was hidden then, or when it was deleted, and is public now or will be sooner. New records are not."""
        run_follow_ups()
        found: list[Disclosure] = []
        opened, gone = defaultdict[int, list[int]](list), defaultdict[type[models.Model], list[int]](list)
        for number, pk, is_gone in _OPENED.run(self._earlier or "{}", self._position):
            if not is_gone:
                opened[number].append(pk)
            elif hasattr(VISIBILITIES[number].model, "fusiones"):
                for model in VISIBILITIES[number].hideable:
                    gone[model].append(pk)
        for number, ids in opened.items():
            found += _of_each_model(VISIBILITIES[number], ids)
        whole = set(found)
        found = [each for each in found if not (each.field and Disclosure(each.model, each.pk) in whole)]
        for model, ids in gone.items():
            shown = Exists(model._base_manager.filter(IsShown(model), pk=OuterRef("conservado")))
            merges = _merges(model).filter(shown, id_anterior__in=ids).order_by("pk")
            found += [Disclosure(model, pk, "", kept) for pk, kept in merges.values_list("id_anterior", "conservado")]
        return found

    def side_effects(self) -> list[Disclosure]:
        """For an edit by hand: the same, without what it publishes in so many words.

        Whoever ticks «Publicado» means all that it holds. Whoever opens a file or a text means only that.
        """
        found = self.newly_public()
        for visibility in VISIBILITIES.values():
            meant = set(self._edited(found, visibility, visibility.switches))
            if meant and visibility.switch:
                # A list may publish one record and move another.
                return [each for each in self._edited(found, visibility, visibility.columns) if each not in meant]
            found = [each for each in found if each not in meant]
        return found

    def _edited(self, found: list[Disclosure], visibility: Visibility, columns: Sequence[str]) -> list[Disclosure]:
        edited: list[Disclosure] = []
        for model in visibility.hideable:
            if ids := [each.pk for each in found if (each.model, each.field) == (model, visibility.text)]:
                rows = rows_of(_EDITED, self._last_change, model._meta.db_table, ids, list(columns))
                edited += [Disclosure(model, pk, visibility.text) for (pk,) in rows]
        return edited


def _of_each_model(visibility: Visibility, ids: list[int]) -> list[Disclosure]:
    usual, *others = visibility.hideable
    own = {pk: each for each in others for pk in each._base_manager.filter(pk__in=ids).values_list("pk", flat=True)}
    return [Disclosure(own.get(pk, usual), pk, visibility.text) for pk in ids]


def overseer_for(user: Requester, tell: Callable[[list[Disclosure]], None], *, is_by_hand: bool) -> Overseer:
    """Tells what a change would publish unasked. Someone who may not even see it is refused."""

    def start() -> Callable[[], None]:
        lookout = Lookout()

        def approve() -> None:
            if found := lookout.side_effects() if is_by_hand else lookout.newly_public():
                if not sees_private(user):
                    raise disclosure_refusal()
                tell(found)

        return approve

    return start


def describe(disclosures: Sequence[Disclosure], limit: int = 50) -> list[str]:
    """A line for the first ones of each kind, for those who see private data. Call it before rolling back."""
    # A thousand documents must not crowd out the one child.
    places = defaultdict[type[models.Model], Iterator[int]](count)
    first = set(sorted(disclosures, key=lambda each: next(places[each.model]))[:limit])
    lines = [_line(each) for each in disclosures if each in first]
    return lines + [_("Y %d registros más.") % (len(disclosures) - limit)] * (len(disclosures) > limit)


def _line(disclosure: Disclosure) -> str:
    options = disclosure.model._meta
    record = disclosure.model._base_manager.get(pk=disclosure.merged_into or disclosure.pk)
    names = {"model": options.verbose_name, "record": record}
    if disclosure.merged_into:
        former = _merges(disclosure.model).filter(id_anterior=disclosure.pk).latest("pk")
        return _("%(model)s «%(former)s», como parte de «%(record)s»") % {**names, "former": former}
    if disclosure.field:
        field = next(each.verbose_name for each in options.fields if each.name == disclosure.field)
        return _("%(field)s de %(model)s «%(record)s»") % {**names, "field": field}
    return f"{options.verbose_name} «{record}»"


def _merges(model: type[models.Model]) -> models.QuerySet[models.Model]:
    merges: type[models.Model] = model.fusiones.field.model  # type: ignore[attr-defined]
    return merges._base_manager.all()
