"""Notices that a record changed while its form was open, and merges the two edits for the archivist to review.

The form carries the values that it showed. Only what the user can see is compared.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress

from django import forms
from django.core import signing
from django.core.exceptions import ValidationError
from django.http import QueryDict
from django.utils.formats import date_format
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from carnaval.core.admin.editing.figures import DayField
from carnaval.core.admin.editing.forms import RecordFormSet, offered_by, widget_of
from carnaval.core.rules import Violation
from carnaval.core.text.days import read_day

STALE = "edicion-simultanea"
FIELD = "_shown"

# A form's values as a browser would post them.
_Values = dict[str, list[str]]
# By formset and then by row.
_PageValues = dict[str, dict[str, _Values]]
_MAIN = ""
_LONGEST_QUOTE = 2000


class Page:
    """The unbound forms of a record's page."""

    def __init__(self, form: forms.BaseForm, formsets: Iterable[RecordFormSet] = ()) -> None:
        self.form, self.formsets = form, list(formsets)
        self.values: _PageValues = {_MAIN: {_MAIN: _as_posted(form)}}
        for formset in self.formsets:
            self.values[formset.prefix] = {str(row.instance.pk): _as_posted(row) for row in formset.initial_forms}

    def token(self) -> str:
        return signing.Signer(salt=STALE).sign_object(self.values, compress=True)

    def is_newer_than(self, posted: QueryDict) -> bool:
        """A script's post says nothing of what it showed."""
        return FIELD in posted and shown_in(posted) != self.values


def shown_in(data: QueryDict) -> _PageValues:
    """What the posted form showed. One that cannot be read showed nothing, so all of it counts as typed."""
    try:
        return signing.Signer(salt=STALE).unsign_object(str(data[FIELD]))
    except signing.BadSignature:
        return {}


def typed_values(data: QueryDict) -> list[tuple[str, str]]:
    """The text that differs from what the form showed, for when there is no record left to draw a form for."""
    shown = {
        value
        for rows in shown_in(data).values()
        for row in rows.values()
        for values in row.values()
        for value in values
    }
    typed = ((name, value) for name in data for value in _clean(data.getlist(name)) if value not in shown)
    return [
        (name, value) for name, value in typed if not name.startswith(("_", "csrf")) and not name.endswith("_FORMS")
    ]


class Merge:
    """`data` is the post, with the other person's changes wherever this one typed nothing."""

    def __init__(self, posted: QueryDict, now: Page) -> None:
        self._posted, self._shown, self._now = posted, shown_in(posted), now.values
        self.data = posted.copy()
        self.violations = [
            Violation(
                STALE,
                _(
                    "No se ha guardado: otra persona ha cambiado este registro mientras usted lo editaba. "
                    "El formulario tiene ahora sus cambios y los de usted. Revíselo y guarde de nuevo."
                ),
            )
        ]
        shown = self._shown.get(_MAIN, {}).get(_MAIN)
        for name, values in self._merge(now.form, "", shown, self._now[_MAIN][_MAIN]).items():
            self.data.setlist(name, values)
        for formset in now.formsets:
            self._merge_rows(formset)

    def _merge(self, form: forms.BaseForm, prefix: str, shown: _Values | None, stored: _Values) -> _Values:
        merged = {}
        for name, theirs in stored.items():
            mine, before = self._posted.getlist(prefix + name), (shown or {}).get(name)
            meant = _meant(form.fields[name], mine)
            is_untouched = meant == before or (before is None and shown is not None)
            merged[name] = theirs if is_untouched and theirs != meant else mine
            if theirs not in (before, meant):
                self._report(form, name, theirs, is_clash=not is_untouched)
        return merged

    def _report(self, form: forms.BaseForm, name: str, theirs: list[str], *, is_clash: bool) -> None:
        field = form.fields[name]
        record = getattr(form, "instance", None)
        where = f"{record}, {field.label}" if form.prefix else capfirst(field.label)
        message = (
            _("%(where)s: la otra persona ha puesto «%(value)s». Si guarda, quedará lo que usted escribió.")
            if is_clash
            else _("%(where)s: la otra persona ha puesto «%(value)s».")
        )
        text = message % {"where": where, "value": _readable(field, theirs)[:_LONGEST_QUOTE]}
        self.violations.append(
            Violation(STALE, text, record and type(record), name if is_clash and not form.prefix else None)
        )

    def _merge_rows(self, formset: RecordFormSet) -> None:
        prefix, kind = formset.prefix, capfirst(formset.model._meta.verbose_name)
        shown = self._shown.get(prefix, {})
        stored_ids, extra = {}, []
        for row in _row_prefixes(self._posted, prefix, formset.absolute_max):
            if pk := self._posted.get(f"{row}id"):
                stored_ids[pk] = row
            else:
                extra.append(row)
        rows = []
        for form in formset.initial_forms:
            pk = str(form.instance.pk)
            stored = self._now[prefix][pk]
            if pk in stored_ids:
                rows.append(self._merge(form, stored_ids.pop(pk), shown.get(pk), stored))
            else:
                rows.append(stored)
                self._note(_("%(kind)s: la otra persona ha añadido «%(row)s».") % {"kind": kind, "row": form.instance})
        kept = len(rows)
        for pk, row in stored_ids.items():
            fields = formset.empty_form.fields
            typed = {name: _meant(fields.get(name), self._posted.getlist(row + name)) for name in shown.get(pk, fields)}
            if typed != shown.get(pk) and not typed.get("DELETE"):
                extra.append(row)
                self._note(_("%s: la otra persona ha borrado una fila que usted cambió. Si guarda, se añadirá.") % kind)
            else:
                self._note(_("%s: la otra persona ha borrado una fila.") % kind)
        for row in extra:
            rows.append({name: self._posted.getlist(row + name) for name in formset.empty_form.fields if name != "id"})
        self._replace_rows(prefix, rows, kept)

    def _replace_rows(self, prefix: str, rows: list[_Values], kept: int) -> None:
        for key in [key for key in self.data if key.startswith(f"{prefix}-")]:
            del self.data[key]
        self.data[f"{prefix}-TOTAL_FORMS"], self.data[f"{prefix}-INITIAL_FORMS"] = str(len(rows)), str(kept)
        for position, row in enumerate(rows):
            for name, values in row.items():
                if values:
                    self.data.setlist(f"{prefix}-{position}-{name}", values)

    def _note(self, text: str) -> None:
        self.violations.append(Violation(STALE, text))


def _row_prefixes(data: QueryDict, prefix: str, most: int) -> Iterator[str]:
    total = str(data.get(f"{prefix}-TOTAL_FORMS", ""))
    count = min(int(total), most) if total.isdecimal() and len(total) < 9 else 0
    return (f"{prefix}-{position}-" for position in range(count))


def _as_posted(form: forms.BaseForm) -> _Values:
    values = {}
    for bound in form:
        widget = widget_of(bound.field)
        if bound.field.disabled:
            # It is not posted, and may be a password's hash.
            continue
        if isinstance(widget, forms.CheckboxInput):
            values[bound.name] = ["on"] if bound.value() else []
        else:
            formatted = widget.format_value(bound.value())
            values[bound.name] = _meant(bound.field, formatted if isinstance(formatted, list) else [formatted or ""])
    return values


def _meant(field: forms.Field | None, values: Iterable[str]) -> list[str]:
    """A day is the same in every language, and its user may have changed theirs in another tab."""
    cleaned = _clean(values)
    if isinstance(field, DayField):
        with suppress(ValidationError):
            return [date_format(read_day(text), "d/m/Y") for text in cleaned]
    return cleaned


def _clean(values: Iterable[str]) -> list[str]:
    return sorted(filter(None, (value.replace("\r\n", "\n").strip() for value in values)))


def _readable(field: forms.Field, values: list[str]) -> str:
    if isinstance(field, forms.BooleanField):
        return _("sí") if values else _("no")
    if isinstance(field, forms.ModelChoiceField):
        return "; ".join(map(str, offered_by(field).filter(pk__in=values)))
    labels = {str(value): str(label) for value, label in getattr(field, "choices", ())}
    return "; ".join(labels.get(value, value) for value in values)
