"""Whatever archivists do, in whatever order, nothing is overwritten, renamed or published behind their backs."""

from collections import Counter

import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis.stateful import run_state_machine_as_test

from tests.sequences.promises import ACTIONS
from tests.sequences.reloading import Reloading
from tests.support import effort


@pytest.mark.django_db(transaction=True)
def test_every_step_keeps_the_promises(tmp_path):
    outcomes = Counter()
    options = settings(
        max_examples=effort(2, 60),
        stateful_step_count=40,
        suppress_health_check=list(HealthCheck),
        phases=[Phase.generate],
    )
    run_state_machine_as_test(lambda: Reloading(tmp_path, outcomes), settings=options)
    assert [each.__name__ for each in ACTIONS if not outcomes[each.__name__, "done"]] == [], outcomes
