"""`tests/running/starting` compares the archive that the recording gives with the migrations' own."""

from django.db.migrations.executor import MigrationExecutor

from carnaval.postgres import blank


def test_every_migration_is_recorded():
    executor = MigrationExecutor(None)
    missing = set(executor.loader.disk_migrations.values()) - {each for each, _sql in blank.recorded(executor)}
    assert not missing, "Run `make blank`."


def test_the_recording_is_trusted_only_up_to_a_migration_that_was_edited(monkeypatch, tmp_path):
    executor = MigrationExecutor(None)
    whole, text = blank.recorded(executor), blank.RECORDING.read_text(encoding="utf-8")
    edited = text.replace(blank.heading(whole[5][0]), f"-- Migration {whole[5][0]} 0123456789abcdef\n")
    # As Git may leave it on Windows.
    (tmp_path / "blank.sql").write_text(edited, encoding="utf-8", newline="\r\n")
    monkeypatch.setattr(blank, "RECORDING", tmp_path / "blank.sql")
    assert blank.recorded(executor) == whole[:5]
