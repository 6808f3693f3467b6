"""Edits to the demo archive, written once and applied through every route."""

import json
from dataclasses import dataclass

from django.apps import apps
from django.core.management import call_command
from django.db import models

from carnaval.core.actions import save_record
from carnaval.core.rules import change
from carnaval.urls import router

MODELS = {model.__name__: model for model in apps.get_models()}
_ROUTES = {view.model: route for route, view, _name in router.registry if route != "fondos" and hasattr(view, "model")}


@dataclass
class Edit:
    model: type
    pk: int | None
    values: dict | None

    def __str__(self):
        what = "deleted" if self.values is None else ",".join(self.values)
        return f"{self.model.__name__}({self.pk or 'new'}):{what}"

    def split(self):
        """Columns by attribute name, and many-to-many lists."""
        fields = {name: self.model._meta.get_field(name) for name in self.values}
        columns = {field.attname: self.values[name] for name, field in fields.items() if not field.many_to_many}
        return columns, {name: self.values[name] for name, field in fields.items() if field.many_to_many}

    def unsaved(self):
        record = self.model.objects.get(pk=self.pk) if self.pk else self.model()
        for name, value in self.split()[0].items():
            setattr(record, name, value)
        return record

    def by_action(self):
        if self.values is None:
            self.model.objects.get(pk=self.pk).delete()
        else:
            save_record(self.unsaved(), self.split()[1])

    def by_save(self):
        if self.values is None:
            self.model.objects.filter(pk=self.pk).delete()
            return
        with change():
            record = self.unsaved()
            record.save()
            for name, ids in self.split()[1].items():
                getattr(record, name).set(ids)

    def by_sql(self):
        """Plain statements: no validation, no signals."""
        if self.values is None:
            self.model._base_manager.filter(pk=self.pk)._raw_delete("default")
            return
        columns, lists = self.split()
        pk = self.pk
        if pk is None and not self.model._meta.parents:
            pk = self.model.objects.bulk_create([self.unsaved()])[0].pk
        elif pk is None:
            pk = _insert(self.unsaved(), self.model)
        elif columns:
            self.model._base_manager.filter(pk=pk).update(**columns)
        for name, ids in lists.items():
            links = getattr(self.model(pk=pk), name)
            owner = {f"{links.source_field_name}_id": pk}
            links.through.objects.filter(**owner)._raw_delete("default")
            links.through.objects.bulk_create(
                links.through(**owner, **{f"{links.target_field_name}_id": i}) for i in ids
            )

    def by_fixture(self, path):
        """As a dump would have it: the record's own row, and its parent's."""
        record = self.unsaved()
        record.pk = record.pk or 900
        entries = []
        for model in (*self.model._meta.parents, self.model):
            own = [field for field in model._meta.local_fields if not field.primary_key]
            fields = {field.name: getattr(record, field.attname) for field in own}
            lists = {field.name for field in model._meta.local_many_to_many}
            fields.update({name: ids for name, ids in self.split()[1].items() if name in lists})
            entries.append({"model": model._meta.label_lower, "pk": record.pk, "fields": fields})
        path.write_text(json.dumps(entries, default=str))
        call_command("loaddata", path, verbosity=0)

    def by_api(self, api):
        if self.model.__name__.startswith("Gestion"):
            owner = _ROUTES[self.model._meta.pk.related_model]
            return api.patch(f"/api/v1/{owner}/{self.pk}/", {"gestion": self.values})
        url = f"/api/v1/{_ROUTES[self.model]}/{f'{self.pk}/' if self.pk else ''}"
        if self.values is None:
            return api.delete(url)
        values = {name: value.split("\n") if name == "variantes" else value for name, value in self.values.items()}
        for piece, name in getattr(self.model, "aliases", {}).items():
            if name in values:
                values[piece] = next(iter(values.pop(name)), None)
        return api.patch(url, values) if self.pk else api.post(url, values)


def _insert(record, model):
    for parent in model._meta.parents:
        record.pk = _insert(record, parent)
    own = model._meta.local_concrete_fields
    fields = [field for field in own if record.id or not isinstance(field, models.AutoField)]
    return model._base_manager._insert([record], fields, returning_fields=[model._meta.pk])[0][0]


def new(model, **values):
    return Edit(MODELS[model], None, values)


def put(model, pk, **values):
    return Edit(MODELS[model], pk, values)


def drop(model, pk):
    return Edit(MODELS[model], pk, None)


@dataclass
class Case:
    rule: str
    is_refused: bool
    edit: Edit
    # Valid edits made beforehand.
    given: tuple[Edit, ...]
    routes: set[str]

    def __str__(self):
        return f"{self.rule}:{self.edit}"


def cases_of(rule):
    """Two functions that add to CASES what the rule accepts, and what it refuses."""

    def add(is_refused):
        def case(edit, *, given=(), only="", skip=""):
            routes = set(only.split() or ROUTES) - set(skip.split())
            if edit.values is None or edit.split()[1]:
                routes.discard("full_clean")
            if not is_refused and not only and edit.pk is None and edit.model.__name__ in _MADE_BY_SIGNALS:
                routes.discard("sql")
            CASES.append(Case(rule, is_refused, edit, tuple(given), routes))

        return case

    return add(False), add(True)


ROUTES = ("full_clean", "save", "action", "api", "sql")
# Plain SQL would have to write their documents or management records too.
_MADE_BY_SIGNALS = {"AgrupacionAnio", "Obra", "Letra", "Musica", "Disenio", "DepositoLegal"}
CASES: list[Case] = []
