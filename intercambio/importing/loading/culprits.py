"""Finds at once every row of a batch that breaks a rule in its own record, which spares halving the batch."""

from collections.abc import Iterable
from typing import cast

from django.db import connection, transaction

from carnaval.core.db.bulk import insert_records
from carnaval.core.rules import Declared, Violation
from carnaval.core.rules.change import violation_by
from carnaval.core.rules.definition import CLAUSES, Check
from intercambio.importing.kinds.row import Row

Culprits = dict[Row, list[Violation]]


def of_checks(rows: list[Row], broken: Iterable[tuple[str, int]]) -> Culprits:
    """While the batch is still written. A record that was there before may have been broken by any row."""
    found: Culprits = {}
    for key in dict.fromkeys(key for key, _offender in broken):
        check = cast(Check, CLAUSES[key])
        own = {row.record.pk: row for row in rows if row.is_new and isinstance(row.record, check.model)}
        for pk in check.offenders(own):
            found.setdefault(own[pk], []).append(violation_by(key, pk))
    return found


def of_constraint(rows: list[Row], violation: Violation) -> Culprits:
    """Once the batch is rolled back. A check constraint stops at the first row, so it is put to all of them apart."""
    clause = next(
        (each for each in CLAUSES.values() if each.rule_id == violation.code and each.violation() == violation), None
    )
    if not isinstance(clause, Declared) or clause.unique:
        return {}
    written = {row: row.record for row in rows if row.wrote and isinstance(row.record, clause.model)}
    own = {record.pk: row for row, record in written.items()}
    table = clause.model._meta.db_table
    with transaction.atomic():
        # Under the real table's name, so that the rule's own query reads it.
        connection.cursor().execute(f"CREATE TEMP TABLE {table} AS TABLE {table} WITH NO DATA")
        insert_records(clause.model, (written[row] for row in own.values()))
        offenders = clause.offenders()
        transaction.set_rollback(True)
    return {own[pk]: [violation] for pk in offenders}
