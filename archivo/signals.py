from django.db.models import Max
from django.db.models.signals import post_save, pre_save
from django.dispatch import receiver

from archivo.models import CodigoAnterior, DepositoLegal, Documento
from carnaval.core.db.remembering import stored_values
from carnaval.core.history.undoing.consequences import follows_by_itself
from carnaval.core.records.signals import create_management_record, keeps
from carnaval.core.text import distinct, fold, lines

post_save.connect(create_management_record, sender=Documento)
# Moving one unit renumbers its siblings.
follows_by_itself(Documento, "orden")


@receiver(pre_save, sender=Documento)
def _read_dates(instance: Documento, **kwargs: object) -> None:
    instance.read_dates()


@receiver(pre_save, sender=Documento)
def _drop_repeated_numbers(instance: Documento, **kwargs: object) -> None:
    given = lines(instance.otros_identificadores or "")
    if len(kept := distinct(given)) < len(given):
        instance.otros_identificadores = "\n".join(kept)


@receiver(pre_save, sender=Documento)
@keeps("codigo-unico")
def _remember_code(instance: Documento, raw: bool, update_fields: frozenset[str] | None, **kwargs: object) -> None:
    if raw or instance.pk is None or (update_fields and "codigo_referencia" not in update_fields):
        return
    old = str((stored_values(instance, "codigo_referencia") or {}).get("codigo_referencia", ""))
    if old and fold(old) != fold(instance.codigo_referencia):
        former = CodigoAnterior.objects.filter(documento=instance.pk)
        former.same_text(codigo=instance.codigo_referencia).delete()
        former.same_text(codigo=old).get_or_create(documento_id=instance.pk, defaults={"codigo": old})


@receiver(pre_save, sender=DepositoLegal)
def _place_last(instance: DepositoLegal, **kwargs: object) -> None:
    if instance.orden is None:
        siblings = DepositoLegal.objects.filter(documento=instance.documento_id)
        instance.orden = siblings.aggregate(last=Max("orden", default=0))["last"] + 1
