"""Lending, renewing and taking back. The desk, the admin and the API all come here."""

from collections.abc import Mapping
from datetime import date

from django.utils import timezone
from django.utils.translation import gettext as _

from carnaval.core.actions import catch_up, locked, save_record
from carnaval.core.db.sql import as_sql
from carnaval.core.history.actors import acting
from carnaval.core.history.erasing import erase_deleted, forget_columns_where
from carnaval.core.history.lookup import deleted_records
from carnaval.core.rules import Refusal, Violation, change
from prestamos.choices import GONE, ClasePrestamo
from prestamos.models import Ejemplar, Lector, Prestamo
from prestamos.rules import EJEMPLAR_PRESTADO


def _refusal(code: str, message: str, field: str | None = None) -> Refusal:
    return Refusal([Violation(code, message, Prestamo, field)])


def save_loan(loan: Prestamo, values: Mapping[str, object]) -> Prestamo:
    """A loan that starts, or passes to another copy, reader or class, must be one that the policy allows."""
    with change():
        catch_up(loan)
        before = Prestamo.objects.filter(pk=loan.pk).open().values_list("ejemplar", "lector", "clase").first()
        for name, value in values.items():
            setattr(loan, name, value)
        is_new = before != (loan.ejemplar_id, loan.lector_id, loan.clase)
        if is_new and loan.devuelto is None and loan.ejemplar_id and loan.lector:
            _require_allowed(loan, locked(loan.lector), locked(loan.ejemplar))
        return save_record(loan, {})


def lend(copy: Ejemplar, reader: Lector, kind: str = ClasePrestamo.DOMICILIO) -> Prestamo:
    return save_loan(Prestamo(), {"ejemplar": copy, "lector": reader, "clase": kind})


def _require_allowed(loan: Prestamo, reader: Lector, copy: Ejemplar) -> None:
    others = Prestamo.objects.open().exclude(pk=loan.pk)
    if others.filter(ejemplar=copy).exists():
        raise EJEMPLAR_PRESTADO.clauses[0].refusal()
    _require_lendable(loan, reader, copy)
    if loan.clase != ClasePrestamo.DOMICILIO:
        return
    policy, held = loan.policy(), others.filter(lector=reader, clase=ClasePrestamo.DOMICILIO)
    if policy.tipo_ejemplar_id:
        held = held.filter(ejemplar__tipo_ejemplar=policy.tipo_ejemplar_id)
    if held.count() >= policy.max_prestamos:
        message = _("Este lector ya tiene todos los préstamos que se le permiten: %d.") % policy.max_prestamos
        raise _refusal("limite-de-prestamos", message, "lector")


def _require_lendable(loan: Prestamo, reader: Lector, copy: Ejemplar) -> None:
    if not reader.activo:
        raise _refusal("lector-inactivo", _("Este lector no está activo."), "lector")
    if copy.estado in GONE:
        raise _refusal("ejemplar-no-prestable", _("Este ejemplar figura como perdido o dado de baja."), "ejemplar")
    if not copy.prestable and loan.clase == ClasePrestamo.DOMICILIO:
        raise _refusal("ejemplar-no-prestable", _("Este ejemplar no se presta a domicilio."), "ejemplar")


def open_loan_of(copy: Ejemplar) -> Prestamo:
    if loan := Prestamo.objects.open().filter(ejemplar=copy).first():
        return loan
    raise _refusal("prestamo-devuelto", _("Este ejemplar no está prestado."))


def _still_open(loan: Prestamo) -> Prestamo:
    if locked(loan).devuelto:
        raise _refusal("prestamo-devuelto", _("Este préstamo ya está devuelto."))
    return loan


def take_back(loan: Prestamo) -> Prestamo:
    with change():
        return save_record(_still_open(loan), {"devuelto": max(timezone.localdate(), loan.fecha)})


def renew(loan: Prestamo) -> Prestamo:
    """It adds the policy's days to the due date or, if that is past, to today."""
    with change():
        policy = _still_open(loan).policy()
        assert loan.lector
        _require_lendable(loan, loan.lector, loan.ejemplar)
        if loan.clase == ClasePrestamo.SALA or loan.renovaciones >= policy.max_renovaciones:
            raise _refusal("limite-de-renovaciones", _("Este préstamo no admite más renovaciones."))
        due = policy.due_from(max(loan.vence, timezone.localdate()))
        return save_record(loan, {"vence": due, "renovaciones": loan.renovaciones + 1})


def anonymise(before: date) -> int:
    """Forget who had what was returned before that day, in the history too, and all of deleted loans and readers."""
    with acting(detail=_("Préstamos anonimizados")), change():
        old = Prestamo.objects.filter(devuelto__lt=before)
        count = old.exclude(lector=None, observaciones="").update(lector=None, observaciones="")
        forget_columns_where(
            Prestamo,
            ("lector_id", "observaciones"),
            f"fila NOT IN ({as_sql(Prestamo.objects.exclude(pk__in=old).values('pk'))})",
        )
        for pk in list(deleted_records().filter(tabla=Lector._meta.db_table).values_list("fila", flat=True)):
            erase_deleted(Lector, pk)
    return int(count)
