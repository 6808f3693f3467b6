import pytest


@pytest.mark.parametrize(
    ("accept", "status", "lines"),
    [
        (None, 200, 1),
        ("*/*", 200, 1),
        ("application/json", 200, 1),
        ("text/html, */*;q=0.8", 200, 1),
        ("application/json; indent=2", 200, 7),
        ("text/csv", 406, 1),
    ],
)
def test_the_api_answers_in_json_whoever_accepts_it(visitor, accept, status, lines):
    response = visitor.get("/api/v1/temas/?q=nada", headers={"Accept": accept} if accept else {})
    assert (response.status_code, response["Content-Type"]) == (status, "application/json")
    assert len(response.content.splitlines()) == lines
