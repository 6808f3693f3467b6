from django.db import migrations

# No backup copies a table whose name starts with carnaval_, so a restored archive has a new epoch and no ledgers.
TABLES = """
CREATE TABLE carnaval_feed_epoch (epoch uuid NOT NULL);
INSERT INTO carnaval_feed_epoch VALUES (gen_random_uuid());

CREATE TABLE carnaval_feed_log (
    turn bigint NOT NULL,
    step integer NOT NULL,
    root text NOT NULL,
    public smallint NOT NULL,
    private smallint NOT NULL,
    ids bigint[] NOT NULL
);
CREATE INDEX carnaval_feed_log_turn ON carnaval_feed_log (turn);

CREATE TABLE carnaval_feed_ledger (
    id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    audience text NOT NULL UNIQUE,
    turn bigint NOT NULL,
    day date NOT NULL,
    release text NOT NULL
);

CREATE TABLE carnaval_feed_backlog (
    ledger integer,
    kind text COLLATE "C",
    id bigint,
    place bigint NOT NULL,
    touch smallint NOT NULL DEFAULT 1,
    touches integer NOT NULL DEFAULT 0,
    edits integer NOT NULL DEFAULT 0,
    PRIMARY KEY (ledger, kind, id)
);
CREATE INDEX carnaval_feed_backlog_order ON carnaval_feed_backlog (ledger, place, kind, id);

CREATE TABLE carnaval_feed_entry (
    ledger integer,
    kind text COLLATE "C",
    id bigint,
    position bigint NOT NULL,
    digest bigint,
    turn bigint NOT NULL,
    PRIMARY KEY (ledger, kind, id)
);
CREATE INDEX carnaval_feed_entry_order ON carnaval_feed_entry (ledger, position);
CREATE INDEX carnaval_feed_entry_gone ON carnaval_feed_entry (ledger, position) WHERE digest IS NULL;

CREATE TABLE carnaval_feed_mark (
    ledger integer,
    position bigint,
    seal text NOT NULL,
    day date NOT NULL,
    PRIMARY KEY (ledger, position),
    UNIQUE (ledger, seal)
);
"""
NAMES = ", ".join(f"carnaval_feed_{name}" for name in ("epoch", "log", "ledger", "backlog", "entry", "mark"))


class Migration(migrations.Migration):
    dependencies = [("intercambio", "0003_source_rows")]

    operations = [migrations.RunSQL([TABLES], f"DROP TABLE {NAMES}")]
