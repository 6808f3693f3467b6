"""The ready-made groups. Each `migrate` gives them the permissions of any new model."""

from django.apps import apps
from django.conf import settings
from django.contrib.auth.management import create_permissions
from django.contrib.auth.models import Group, Permission
from django.db import connections
from django.db.migrations.executor import MigrationExecutor
from django.db.models import Q

CONSULTA, CATALOGACION, DATOS_PERSONALES, ADMINISTRACION = (
    "Consulta",
    "Catalogación",
    "Datos personales",
    "Administración",
)
PRESTAMOS = "Préstamos"
READY_MADE = (CONSULTA, CATALOGACION, DATOS_PERSONALES, PRESTAMOS, ADMINISTRACION)


def _permissions_by_group() -> dict[str, Q]:
    lending = Q(content_type__app_label="prestamos")
    catalogue = Q(content_type__app_label__in=settings.CATALOGUE_APPS) & ~lending
    records_of_work = Q(content_type__app_label__in=["historial", "intercambio"])
    reads = Q(codename__startswith="view_")
    # Those of a private model do nothing without Datos personales.
    return {
        CONSULTA: catalogue & reads,
        CATALOGACION: catalogue | records_of_work,
        DATOS_PERSONALES: ((catalogue | records_of_work | lending) & reads) | Q(codename="ver_datos_privados"),
        PRESTAMOS: lending | Q(codename="view_documento"),
        ADMINISTRACION: Q(),
    }


def create_groups(using: str, **kwargs: object) -> None:
    executor = MigrationExecutor(connections[using])
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        return
    # Django creates each app's permissions in turn, and most have not had theirs yet.
    for config in apps.get_app_configs():
        create_permissions(config, verbosity=0, using=using)
    for name, condition in _permissions_by_group().items():
        group, _created = Group.objects.using(using).get_or_create(name=name)
        group.permissions.add(*Permission.objects.using(using).filter(condition))
