import pytest


@pytest.fixture
def as_editor(client, editor):
    client.force_login(editor)
    return client
