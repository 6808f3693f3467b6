import gc
from importlib import import_module

from django.apps import AppConfig
from django.db import connections
from django.db.migrations import Migration
from django.db.migrations.executor import MigrationExecutor
from django.db.models.signals import post_migrate, pre_migrate
from django.utils.module_loading import module_has_submodule

from carnaval.core.hooks import Hook
from carnaval.core.rules.common import hold_field_definitions

BEFORE_MIGRATING: Hook[None] = Hook()


class CoreConfig(AppConfig):
    name = "carnaval.core"
    default = True

    def ready(self) -> None:
        from carnaval.core.records import forms
        from carnaval.core.records.catalogue import catalogue_models

        # A bulk load makes objects by the million, and Python would look for cycles after every 700.
        gc.set_threshold(50_000)
        hold_field_definitions(catalogue_models())
        forms.install()
        pre_migrate.connect(_prepare_migration, sender=self)
        post_migrate.connect(_install_triggers, sender=self)


class CatalogueAppConfig(AppConfig):
    default = False
    # The migration whose `seed` function fills the app's lists.
    seed_migration = ""
    # Those of the lists that came later.
    later_seed_migrations: tuple[str, ...] = ()

    def ready(self) -> None:
        for part in ("signals", "privacy", "returning", "suggestions", "traits"):
            if module_has_submodule(self.module, part):
                import_module(f"{self.name}.{part}")
        if self.seed_migration:
            post_migrate.connect(self._seed_after_flush, sender=self)

    def _seed_after_flush(self, using: str, **kwargs: object) -> None:
        # `flush` sends this signal too, with no plan, after emptying what the migrations seeded.
        if "plan" not in kwargs:
            with connections[using].schema_editor() as editor:
                loader = MigrationExecutor(editor.connection).loader
                for name in (self.seed_migration, *self.later_seed_migrations):
                    state = loader.project_state((self.label, name))
                    import_module(f"{self.name}.migrations.{name}").seed(state.apps, editor)


def _prepare_migration(using: str, plan: list[tuple[Migration, bool]], **kwargs: object) -> None:
    from carnaval.core.integrity import triggers

    if plan:
        BEFORE_MIGRATING.run()
        # They name today's columns, which a migration may be about to change.
        triggers.uninstall(connections[using])


def _install_triggers(using: str, **kwargs: object) -> None:
    from carnaval.core.integrity import triggers

    connection = connections[using]
    if not triggers.are_current(connection):
        executor = MigrationExecutor(connection)
        if not executor.migration_plan(executor.loader.graph.leaf_nodes()):
            triggers.install(connection)
    elif "plan" not in kwargs:
        # A flush empties the catalogue behind the triggers' backs.
        triggers.catch_up(connection)
