"""The `avisos` that a record's page shows: its own, and those of the rows of its inlines."""

from collections.abc import Iterable

from carnaval.core.admin.editing.forms import RecordFormSet
from carnaval.core.lists.labels import with_labels
from carnaval.core.models import Record
from carnaval.core.records.doubts import doubts_about, may_be_doubted
from carnaval.core.visibility.privacy import is_public, sees_private
from carnaval.core.visibility.requester import Requester


def notices_on_page(record: Record, formsets: Iterable[RecordFormSet], user: Requester) -> list[str]:
    model, is_insider = type(record), sees_private(user)
    of_rows: list[str] = []
    told: set[str] = set()
    for formset in formsets:
        if may_be_doubted(formset.model):
            rows = formset.model.objects.visible_to(user).filter(**{formset.fk.name: record})
            found = doubts_about(formset.model, rows.values_list("pk", flat=True), is_insider=is_insider)
            for row in with_labels(rows.filter(pk__in=found)).order_by("pk"):
                of_rows += [f"«{row}»: {notice.message}" for notice in found[row.pk]]
                told.update(notice.code for notice in found[row.pk])
    own = [*record.notices(), *doubts_about(model, [record.pk], is_insider=is_insider).get(record.pk, ())]
    shown = (each for each in own if each.code not in told and (is_insider or is_public(model, each.field)))
    return [*(each.message for each in shown), *of_rows]
