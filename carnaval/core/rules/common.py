"""Rules that apply in several apps. Each app extends them with its own models."""

from collections.abc import Iterable

from django.db import models
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from carnaval.core.db.sql import literal
from carnaval.core.expressions import Fold
from carnaval.core.rules.definition import (
    CURRENT_YEAR,
    RULES,
    Check,
    Clause,
    Declared,
    Guard,
    Rule,
    Watch,
    clause_requiring,
)

FIRST_YEAR = 1700

TERMINO_UNICO = Rule("termino-unico")
ANIO_EN_RANGO = Rule("anio-en-rango")
GESTION_EXISTE = Rule("gestion-existe")
DATO_OBLIGATORIO = Rule("dato-obligatorio")
VALOR_ADMITIDO = Rule("valor-admitido")


def unique_term(label: str) -> None:
    message = _("Ya existe un término igual, sin contar mayúsculas ni tildes. Use el que existe.")
    TERMINO_UNICO.extend(Declared(label, message, field="nombre", unique=(Fold("nombre"),)))


def year_in_range(label: str, message: StrOrPromise, *, next_year_if: str = "") -> None:
    """`next_year_if` is the column that allows next year. With none, it is always allowed."""
    margin = f"s.{next_year_if}::integer" if next_year_if else "1"
    broken = f"s.anio NOT BETWEEN {FIRST_YEAR} AND {CURRENT_YEAR} + {margin}"
    columns = ("anio", next_year_if) if next_year_if else ("anio",)
    ANIO_EN_RANGO.extend(Check(label, message, field="anio", broken=broken, columns=columns))


def has_management_record(label: str, table: str, key: str) -> None:
    message = _("La ficha de gestión se crea y se borra con su registro. No la borre por separado.")
    broken = f"NOT EXISTS (SELECT FROM {table} g WHERE g.{key} = s.id)"
    GESTION_EXISTE.extend(Check(label, message, broken=broken, watch=(Watch(table, key),)))


def hold_field_definitions(catalogue: Iterable[type[models.Model]]) -> None:
    """Make the database hold what Django leaves to forms: choices, required text and lower bounds."""
    for model in catalogue:
        for field in model._meta.local_fields:
            column = f"s.{field.column}"
            if isinstance(field, models.CharField | models.TextField):
                if clause := clause_requiring(model, field.name):
                    _refuse_null(clause)
                elif not field.blank:
                    # Most texts start with a plain sign, and need no folding.
                    is_blank = f"ascii({column}) NOT BETWEEN 33 AND 126 AND carnaval_fold({column}) = ''"
                    _hold(DATO_OBLIGATORIO, field, _("Rellene el campo «{}»."), is_blank)
                if field.choices:
                    allowed = ", ".join(literal(value) for value, _label in [("", ""), *field.flatchoices])
                    message = _("Elija en «{}» uno de los valores de su lista.")
                    _hold(VALOR_ADMITIDO, field, message, f"{column} NOT IN ({allowed})")
            elif (least := getattr(field, "least", None)) is not None:
                message = format_lazy(_("Escriba en «{{}}» un número igual o mayor que {}."), least)
                _hold(VALOR_ADMITIDO, field, message, f"{column} < {least}")


def _refuse_null(clause: Clause) -> None:
    """NOT NULL would refuse the row too, but without naming the rule."""
    name, when = f"sin_{clause.field}", f"NEW.{clause.field} IS NULL"
    guard = Guard(clause.label, clause.message, field=clause.field, name=name, on="INSERT OR UPDATE", when=when)
    RULES[clause.rule_id].extend(guard)


def _hold(rule: Rule, field: models.Field, message: StrOrPromise, broken: str) -> None:
    text = format_lazy(message, field.verbose_name)
    columns = (str(field.column),)
    rule.extend(Check(field.model._meta.label, text, field=field.name, name=field.name, broken=broken, columns=columns))
