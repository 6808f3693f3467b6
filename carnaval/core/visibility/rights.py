"""Who may see a file, a URL or a transcription. Each has four fields, named with one prefix."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from carnaval.core.rules import Declared, Rule

# The database's, so that a condition which was built once stays true to the calendar.
TODAY_SQL = "(now() AT TIME ZONE 'Europe/Madrid')::date"
# As the day from which something is public.
ALWAYS, NEVER = "'-infinity'::date", "'infinity'::date"

EMBARGO_CON_FECHA = Rule("embargo-con-fecha")
IDLE_EMBARGO = "embargo-sin-efecto"


class Acceso(models.TextChoices):
    PUBLICO = "publico", _("Público")
    RESTRINGIDO = "restringido", _("Solo el personal del archivo")
    EMBARGO = "embargo", _("Bajo embargo")


class _Today(models.Func):
    template = TODAY_SQL
    output_field = models.DateField()


@dataclass(frozen=True)
class Rights:
    prefix: str = ""

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(self.prefix + name for name in ("acceso", "embargo_hasta", "titular", "derechos"))

    def open(self) -> Q:
        """An embargo ends on its date."""
        access, until = self.names[:2]
        return Q(**{access: Acceso.PUBLICO}) | Q(**{access: Acceso.EMBARGO, f"{until}__lte": _Today()})

    def open_sql(self, alias: str) -> str:
        access, until = (f"{alias}.{name}" for name in self.names[:2])
        return f"({access} = '{Acceso.PUBLICO}' OR {access} = '{Acceso.EMBARGO}' AND {until} <= {TODAY_SQL})"

    def since_sql(self, alias: str) -> str:
        access, until = (f"{alias}.{name}" for name in self.names[:2])
        return (
            f"CASE {access} WHEN '{Acceso.PUBLICO}' THEN {ALWAYS} WHEN '{Acceso.EMBARGO}' THEN {until} ELSE {NEVER} END"
        )

    def is_open(self, record: models.Model) -> bool:
        access, until = (getattr(record, name) for name in self.names[:2])
        return access == Acceso.PUBLICO or bool(access == Acceso.EMBARGO and until and until <= timezone.localdate())

    def would_open(self, record: models.Model, values: Mapping[str, object]) -> bool:
        is_changed = any(values.get(name, getattr(record, name)) != getattr(record, name) for name in self.names[:2])
        return is_changed and not self.is_open(record)

    def is_contradictory(self, record: models.Model) -> bool:
        """Public now, although its embargo date says later."""
        access, until = (getattr(record, name) for name in self.names[:2])
        return access == Acceso.PUBLICO and isinstance(until, date) and until > timezone.localdate()

    def refuse_contradiction(self, record: models.Model) -> None:
        """Unless it is stored so already: that only gets a notice, and keeps nobody from editing the rest."""
        if self.is_contradictory(record):
            pair = {name: getattr(record, name) for name in self.names[:2]}
            if not type(record)._base_manager.filter(pk=record.pk, **pair).exists():
                message = _(
                    "Con el acceso «Público» se vería desde hoy, a pesar de esta fecha. "
                    "Elija «Bajo embargo», o borre la fecha."
                )
                raise ValidationError({self.names[1]: ValidationError(message, code=IDLE_EMBARGO)})

    def hold(self, label: str) -> None:
        _held[label] = self
        access, until = self.names[:2]
        condition = ~Q(**{access: Acceso.EMBARGO}) | Q(**{f"{until}__isnull": False})
        message = _("Diga hasta qué fecha dura el embargo, o elija otro acceso.")
        EMBARGO_CON_FECHA.extend(Declared(label, message, field=until, condition=condition))


_held: dict[str, Rights] = {}


def rights_of(model: type[models.Model]) -> Rights | None:
    return _held.get(model._meta.label)


def access_field(label: StrOrPromise, default: str) -> "models.CharField[str, str]":
    return models.CharField(label, max_length=20, choices=Acceso, default=default, db_default=default)


def embargo_field() -> "models.DateField[str | date | None, date | None]":
    return models.DateField(_("embargo hasta"), null=True, blank=True, help_text=_("Desde ese día será público."))


def holder_field() -> "models.CharField[str, str]":
    return models.CharField(_("titular de los derechos"), max_length=255, blank=True, default="", db_default="")


def statement_field() -> "models.TextField[str, str]":
    return models.TextField(_("declaración de derechos"), blank=True, default="", db_default="")
