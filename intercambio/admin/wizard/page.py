"""Reads what the wizard's page says, and gives what it must show next."""

import json
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from django.http import QueryDict

from archivo.models import Documento
from carnaval.core.admin.pages import Context
from intercambio.admin.forms import ALL_SHEETS, RecipeForm, SheetForm
from intercambio.admin.wizard import asking, remembering
from intercambio.admin.wizard.columns import SheetColumn, apply_choices, columns_of, labelled, options_html
from intercambio.admin.wizard.plan import Plan
from intercambio.admin.wizard.preview import Preview, preview_of
from intercambio.admin.wizard.tabs import Tab, first_choice, tabs_of
from intercambio.admin.wizard.values import apply_translations, translations
from intercambio.importing.kinds import KINDS, Kind
from intercambio.importing.mapping import Mapping, Recipe
from intercambio.importing.pipeline import Options
from intercambio.importing.sources import read_sheets
from intercambio.models import Importacion
from intercambio.sheets.errors import InputError
from obras.models import Described

# The button that drops the page's mapping for our own.
PROPOSE = "proponer"


class Wizard:
    """`options` is what the page says now, or None if something in it is wrong."""

    def __init__(self, path: Path, saved: Options, data: QueryDict | None) -> None:
        self._path, self._saved, self._data = path, saved, data or QueryDict()
        sheets = read_sheets(path, path.parent, saved.mapping, saved.encoding)
        self._tabs = tabs_of(sheets, path)
        # An archival format, or an old catalogue: its reader has the say.
        self.is_of_reader = bool(sheets[0].kind)
        self._given = saved.mapping and saved.mapping.for_file(path.name)
        settings = {"bajo": saved.under, "omitir": saved.skip_invalid, "conservar": saved.keep_edits}
        initial = {**first_choice(self._tabs, self._given, saved.kind), **settings}
        self.form = SheetForm(sheets, data, initial=initial)
        is_sound = not self.form.errors
        chosen = {**initial, **getattr(self.form, "cleaned_data", {})}
        # With another sheet or kind, the columns that were posted mean nothing.
        shown = self._data.get("elegido", "")
        self.is_new_choice = data is not None and shown != f"{chosen['hoja']}/{chosen['tipo']}"
        self._tab = self._tab_called(chosen["hoja"])
        if self._tab and self.is_new_choice and shown.rpartition("/")[2] == chosen["tipo"]:
            chosen["tipo"] = self._tab.likeliest
        self.kind = KINDS.get(chosen["tipo"]) if self._tab else None
        chosen["tipo"] = self.kind.name if self.kind else ""
        self.choice = f"{chosen['hoja']}/{chosen['tipo']}"
        if is_sound:
            self.form = SheetForm(sheets, initial=chosen)

        # The import whose mapping this is, and whether its answers still await a yes.
        self.remembered: Importacion | None = None
        self.is_unconfirmed = False
        self._faulty: dict[str, RecipeForm] = {}
        self._plan = self._planned(self._tab, self.kind) if self._tab and self.kind else None
        self.questions, constants = self._asked()
        options = replace(
            saved,
            mapping=saved.mapping if self.is_of_reader else self._mapping(chosen["hoja"]),
            kind=saved.kind if self.is_of_reader else None,
            under=chosen["bajo"],
            dry_run=False,
            skip_invalid=chosen["omitir"],
            keep_edits=chosen["conservar"],
            constants=constants,
            headings_key=remembering.key_of_headings(self._plan.sheet) if self._plan else "",
        )
        is_sound &= not (self._faulty or any(each.error for each in self.questions) or (self._tab and not self.kind))
        self.options = options if is_sound else None

    def _tab_called(self, name: str) -> Tab | None:
        """A mapping for every tab is shown on the first that it fits."""
        if self.is_of_reader:
            return None
        if name == ALL_SHEETS and self._given and not self._given.sheet:
            return next((tab for tab in self._tabs if tab.fits(self._given)), self._tabs[0])
        return next((tab for tab in self._tabs if tab.sheet.name == name), None)

    def _planned(self, tab: Tab, kind: Kind) -> Plan:
        sheet = tab.headed_for(kind)
        if self._data.get("boton") == PROPOSE:
            return _proposed(Plan(sheet, kind, tab.title))
        given = None if self.is_new_choice else self._posted_mapping() or self._given
        earlier = remembering.last_loaded(sheet)
        earlier = earlier if earlier and earlier[1].kind == kind.name else None
        if given and given.kind == kind.name:
            plan = Plan(sheet, kind, tab.title, given)
            self.remembered = earlier[0] if earlier and "recordado" in self._data else None
            self.is_unconfirmed = "por-confirmar" in self._data and "confirmado" not in self._data
        else:
            plan = _proposed(Plan(sheet, kind, tab.title))
            if earlier:
                own = Plan(sheet, kind, tab.title, replace(earlier[1], sheet=""))
                own.learn_from(plan)
                if (own.recipes, own.uses()) != (plan.recipes, plan.uses()):
                    self.is_unconfirmed = not own.answers().items() <= plan.answers().items()
                    self.remembered, plan = earlier[0], own
        if self._data and not self.is_new_choice:
            self._edit(plan)
        self.is_unconfirmed &= bool(plan.answers())
        return plan

    def _posted_mapping(self) -> Mapping | None:
        with suppress(InputError):
            return Mapping.load(self._data.get("mapeo", "").encode(errors="replace"))
        return None

    def _edit(self, plan: Plan) -> None:
        uses, answers, recipes = plan.uses(), plan.answers(), dict(plan.recipes)
        prefixes = {name.rpartition("-")[0] for name in self._data}
        for name in (column.name for column in plan.kind.columns if column.name in prefixes):
            form = RecipeForm(name, plan.sheet, self._data, recipes.get(name, Recipe()))
            if not form.is_valid():
                self._faulty[name] = form
            elif form.recipe != recipes.get(name, Recipe()):
                plan.put(name, form.recipe)
        apply_translations(plan, self._data)
        apply_choices(plan, uses, self._data)
        asking.apply_answers(plan, answers, self._data)

    def _asked(self) -> tuple[list[asking.Asked], dict[str, str]]:
        """The questions and, where no mapping holds their answers, those."""
        if plan := self._plan:
            is_same = not self.is_new_choice and self._data.get("boton") != PROPOSE
            asked = {**(asking.added(plan, self._data) if is_same else {}), **asking.lacking(plan)}
            return asking.in_order(asked.values(), plan.answers()), {}
        if self._tab or self.is_of_reader:
            return [], {}
        plans = [Plan(tab.sheet, tab.kind, tab.title) for tab in self._tabs if tab.kind and not tab.sheet.is_hidden]
        asked = asking.lacking_in_all(plans)
        given = {**self._saved.constants, **asking.posted_answers(self._data, (each.kind for each in plans))}
        answers = {name: value for name, value in given.items() if value and name in asked}
        return asking.in_order(asked.values(), answers), answers

    def _mapping(self, tab_name: str) -> Mapping | None:
        if not (plan := self._plan) or not self._tab:
            return None
        mapping = plan.mapping
        if len(self._tabs) > 1:
            mapping = replace(mapping, sheet="" if tab_name == ALL_SHEETS else tab_name)
        if tab_name == ALL_SHEETS or plan.sheet is not self._tab.sheet:
            # Left for the import to find: other tabs may lack them, and a bare list's heading is of our making.
            said = self._given.columns if self._given and tab_name == ALL_SHEETS else {}
            named = {name: Recipe([heading]) for heading in plan.headings if (name := plan.named_by(heading))}
            columns = {name: each for name, each in mapping.columns.items() if name in said or each != named.get(name)}
            mapping = replace(mapping, columns=columns)
        if (whole := self._saved.mapping) and whole.files:
            shape = next((shape for shape, each in whole.files.items() if each is self._given), "*")
            return replace(whole, files={**whole.files, shape: mapping})
        return mapping

    @cached_property
    def _columns(self) -> list[SheetColumn]:
        return list(columns_of(self._plan.sheet if self._plan else self._tab.sheet, self._plan)) if self._tab else []

    @property
    def recipes(self) -> list[RecipeForm]:
        if not (plan := self._plan):
            return []
        filled = replace(plan.sheet, headings=[each.heading for each in self._columns if each.examples])
        forms = {name: RecipeForm(name, filled, None, recipe) for name, recipe in plan.recipes.items()}
        forms.update(self._faulty)
        return [forms[name].labelled(label) for name, label in labelled(plan.kind).items() if name in forms]

    @cached_property
    def tried(self) -> Preview | None:
        return preview_of(self._path, self.options) if self.options else None

    @cached_property
    def missing(self) -> list[asking.Asked]:
        """Without which it will not load. A sheet that only corrects what is stored need not say everything."""
        missing = [each for each in self.questions if each.is_missing]
        if not (missing and self.tried and self.tried.report.rows) or self.tried.is_blocked:
            return missing
        errors = self.tried.report.errors
        return [
            each for each in missing if any(e.column == each.column or f"«{each.column}»" in e.detail for e in errors)
        ]

    def preview(self) -> Context:
        plan, columns = self._plan, self._columns
        questions = self.questions
        if plan and self.tried and not self.missing:
            more = asking.prompted(plan, self.tried.report.errors)
            known = {each.column for each in questions}
            questions = [*questions, *asking.in_order((more[name] for name in more.keys() - known), {})]
        context: Context = {
            "columns": [each for each in columns if each.examples],
            "empty_columns": [each.heading for each in columns if not each.examples],
            "missing": [each.label for each in self.missing],
            "answerable": [each for each in questions if not each.needs_a_column],
            "is_for_all_tabs": self.form["hoja"].value() == ALL_SHEETS and not self.is_of_reader,
            "is_filed": self.is_of_reader or bool(self.kind and issubclass(self.kind.model, Documento | Described)),
            "has_faulty_steps": bool(self._faulty),
            "was_confirmed": "confirmado" in self._data and bool(self.remembered),
            "preview": self.tried,
            "telling": self.tried and self.tried.telling(),
        }
        if plan:
            asked = {each.column for each in questions}
            context["other_data"] = options_html(each for each in labelled(plan.kind).items() if each[0] not in asked)
            context["mapping"] = json.dumps(plan.mapping.as_json(), ensure_ascii=False)
            context["translations"] = list(translations(plan))
        return context


def _proposed(plan: Plan) -> Plan:
    """With the answers that the file itself suggests. They are shown, like any other."""
    for asked in asking.lacking(plan).values():
        if asked.is_required and asked.suggested and asked.column not in plan.answers():
            plan.answer(asked.column, asked.suggested)
    return plan
