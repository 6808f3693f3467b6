"""Compiled templates draw what Django's own do."""

from datetime import UTC, datetime
from decimal import Decimal
from types import SimpleNamespace

import pytest
from django import forms
from django.core.exceptions import ObjectDoesNotExist
from django.forms.renderers import DjangoTemplates
from django.template import Context, Engine
from django.utils import translation
from django.utils.functional import SimpleLazyObject
from django.utils.safestring import mark_safe
from django.utils.translation import gettext_lazy

from carnaval.core.templating.forms import Renderer
from carnaval.core.templating.nodes import Compiled


class Thing:
    name = "<Ana>"

    def greet(self):
        return {"to": "tú & yo"}

    def needs(self, argument):
        return argument

    def delete(self):
        raise AssertionError("A template must not call this.")

    delete.alters_data = True

    def fails(self):
        raise TypeError("inside")

    @property
    def gone(self):
        raise ObjectDoesNotExist

    @property
    def faulty(self):
        return self.no_such_attribute


def values():
    return {
        "thing": Thing(),
        "lazy": SimpleLazyObject(Thing),
        "text": "<b>'\"&",
        "safe": mark_safe("<i>"),
        "word": gettext_lazy("Historial"),
        "numbers": [3, 1000, Decimal("2.5")],
        "pairs": [("a", [1, 2]), ("b", [])],
        "table": {"items": "own", "k": None, 0: "zero"},
        "plain": {"k": "<"},
        "moment": datetime(1999, 2, 14, 23, 30, tzinfo=UTC),
        "stream": iter("xy"),
        "space": SimpleNamespace(call=lambda: "called"),
    }


SOURCES = [
    "{{ text }}{{ safe }}{{ word }}{{ moment }}{{ numbers.2 }}{{ None }}{{ True }}{{ 1.5 }}",
    "{{ 'a<' }}{{ _('Historial') }}",
    "{{ missing }}|{{ missing.more }}|{{ thing.missing }}|{{ lazy.missing }}|{{ numbers.9 }}|{{ plain.missing }}",
    "{{ thing.name }}{{ lazy.name }}{{ thing.greet.to }}{{ space.call }}{{ text.0 }}{{ text.upper }}",
    "{{ thing.needs }}|{{ thing.delete }}|{{ thing.gone }}|{{ thing.gone.more|default:'-' }}",
    "{{ table.items }}{{ table.k }}{{ table.0 }}{% for k, v in plain.items %}{{ k }}={{ v }}{% endfor %}",
    "{{ missing|default_if_none:'none' }}{{ safe|lower }}{{ safe|upper }}{{ numbers|join:text }}",
    "{{ moment|date:'d H' }}",
    "{% autoescape off %}{{ text }}{{ numbers|join:text }}{% translate 'a < b' %}{% endautoescape %}",
    "{% if missing is None %}a{% endif %}{% if thing.gone is None %}b{% elif thing.gone == '' %}c{% endif %}",
    "{% if text > 1 %}a{% elif not missing and 3 in numbers %}b{% else %}c{% endif %}",
    "{% if 1 not in missing %}d{% else %}e{% endif %}",
    "{% if text|add:missing %}a{% else %}b{% endif %}{% if thing.fails or text %}c{% endif %}",
    "{% if 1 <= 1 != 2 %}d{% endif %}",
    "{% for n in numbers reversed %}{{ n }}:{{ forloop.counter }}{{ forloop.counter0 }}{{ forloop.revcounter }}"
    "{{ forloop.revcounter0 }}{{ forloop.first }}{{ forloop.last }}{% cycle 'x' 'y' %}{% endfor %}{{ n }}",
    "{% for k, ns in pairs %}{% for n in ns %}{{ forloop.parentloop.counter }}{{ n }}{% empty %}{{ k }}"
    "{{ forloop.counter }}{% endfor %}{% ifchanged k %}!{% endifchanged %}{% endfor %}{{ k }}",
    "{% for x in stream %}{{ x }}{% endfor %}{% for x in missing %}a{% empty %}b{% endfor %}",
    "{% with text=safe other=text %}{{ text }}{{ other }}{% firstof 'z' as kept %}{% endwith %}{{ text }}{{ kept }}",
    "{% for n in numbers %}{% include 'part' with text=n %}{% endfor %}{% include 'part' only %}{{ kept }}",
    "{% translate 'Historial' %}{% translate '5%' %}{% translate 'Historial' as h %}{{ h }}{% translate text %}"
    "{% language 'en' %}{% translate 'Historial' %}{% endlanguage %}{% static 'admin/css/base.css' %}",
    "{% extends 'base' %}{% block inner %}{{ block.super }}{{ text }}{% endblock %}",
    "{{ thing.fails }}",
    "{{ thing.faulty }}",
    "{{ lazy.faulty }}",
    "{% if thing.faulty %}{% endif %}",
    "{{ text|add:missing }}",
    "{% for a, b in numbers %}{% endfor %}",
]
PARTS = {
    "part": "{{ text }}{% cycle 1 2 %}{% firstof 'z' as kept %}",
    "base": "{% if text %}{% block outer %}[{% block inner %}{{ safe }}{% endblock %}]{% endblock %}{% endif %}",
}


def outcome(template):
    try:
        return template.render(Context(values()))
    except Exception as error:
        return type(error), str(error)[:34]


@pytest.mark.parametrize("source", SOURCES)
def test_a_compiled_template_draws_and_fails_as_the_original(source, tmp_path):
    for name, text in {**PARTS, "page": source}.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    options = {"dirs": [tmp_path], "builtins": ["django.templatetags.i18n", "django.templatetags.static"]}
    stock = Engine(**options).get_template("page")
    ours = Engine(loaders=["carnaval.core.templating.loader.Loader"], **options).get_template("page")
    assert isinstance(ours.nodelist, Compiled)
    assert outcome(stock)
    for language in ("es", "en", "es"):
        with translation.override(language):
            assert outcome(ours) == outcome(stock)


def test_a_remembered_widget_is_told_from_any_that_draws_otherwise():
    ours, stock = Renderer(), DjangoTemplates()
    alike = [
        True,
        1,
        "1",
        False,
        0,
        None,
        "<",
        mark_safe("<"),
        gettext_lazy("Historial"),
        Decimal("1.5"),
        Decimal("1.50"),
    ]
    for language in ("es", "en"):
        for value in alike * 2:
            with translation.override(language):
                for widget in (forms.TextInput({"title": value}), forms.Select(choices=[("a", value)])):
                    assert widget.render("n", "a", renderer=ours) == widget.render("n", "a", renderer=stock)
