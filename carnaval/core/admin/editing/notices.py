"""The `avisos` that a record's page shows: its own, and those of the rows of its inlines."""

from collections.abc import Iterable

from carnaval.core.admin.editing.forms import RecordFormSet
from carnaval.core.db.prepared import prepared
from carnaval.core.lists.labels import with_labels
from carnaval.core.models import Record
from carnaval.core.records.doubts import doubts_about, may_be_doubted
from carnaval.core.visibility.privacy import is_public, sees_all, sees_private
from carnaval.core.visibility.requester import Requester


def notices_on_page(record: Record, formsets: Iterable[RecordFormSet], user: Requester) -> list[str]:
    model, is_insider = type(record), sees_private(user)
    of_rows: list[str] = []
    told: set[str] = set()
    for formset in formsets:
        if may_be_doubted(formset.model):
            found = doubts_about(formset.model, _ids_in(formset, record, user), is_insider=is_insider)
            for row in with_labels(formset.model.objects.filter(pk__in=found)).order_by("pk") if found else ():
                of_rows += [f"«{row}»: {notice.message}" for notice in found[row.pk]]
                told.update(notice.code for notice in found[row.pk])
    own = [*record.notices(), *doubts_about(model, [record.pk], is_insider=is_insider).get(record.pk, ())]
    shown = (each for each in own if each.code not in told and (is_insider or is_public(model, each.field)))
    return [*(each.message for each in shown), *of_rows]


def _ids_in(formset: RecordFormSet, record: Record, user: Requester) -> list[int]:
    """As they are stored now: the formset may have just been saved."""
    model, name, is_whole = formset.model, formset.fk.name, sees_all(user, formset.model)
    found = prepared(
        lambda owner: model.objects.public(unless=is_whole).filter(**{name: owner}).values_list("pk"), record.pk
    )
    return [pk for (pk,) in found]
