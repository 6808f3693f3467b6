"""Makes any `ModelForm` of a record valid only if it can be saved, and saves it as one change.

Django shows a model neither its form's many-to-many lists nor which fields have failed, and has no hook for that. So
two of `BaseModelForm`'s methods are wrapped. Forms of other models behave as ever.
"""

import copy
from functools import wraps

from django.db.models import Model
from django.forms import BaseModelForm

from carnaval.core.models import REHEARSAL_POSTPONED, Record
from carnaval.core.rules import Refusal, limits

_clean_instance = BaseModelForm._post_clean  # type: ignore[attr-defined]
_save = BaseModelForm.save


def install() -> None:
    BaseModelForm._post_clean = _clean_and_rehearse  # type: ignore[attr-defined]
    BaseModelForm.save = _save_whole  # type: ignore[method-assign, assignment]


def _clean_and_rehearse(form: "BaseModelForm[Model]") -> None:
    token = REHEARSAL_POSTPONED.set(True)
    try:
        _clean_instance(form)
    finally:
        REHEARSAL_POSTPONED.reset(token)
    record = form.instance
    # With a faulty field, the instance is not what was typed.
    if not isinstance(record, Record) or form.errors or not getattr(form, "checks_rules", True):
        return

    def save_lists(stand_in: Record) -> None:
        twin = copy.copy(form)
        twin.instance = stand_in
        twin._save_m2m()  # type: ignore[attr-defined]

    lists = {name: form.cleaned_data[name] for name in limits.list_fields(type(record)) & form.cleaned_data.keys()}
    if violations := limits.excesses_in(record, lists) or record.rehearse(save_lists):
        form.add_error(None, Refusal(record.placed(violations, form.fields)))


@wraps(_save)
def _save_whole(form: "BaseModelForm[Model]", commit: bool = True) -> Model:
    if not (commit and isinstance(form.instance, Record) and not form.errors):
        return _save(form, commit)
    with form.instance.saving():
        return _save(form, commit)
