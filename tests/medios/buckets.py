"""A bucket of a local S3 server, which a test can make misbehave."""

import re
import threading
import time
from uuid import uuid4

import boto3
import pytest
from moto.server import DomainDispatcherApplication, create_backend_app
from werkzeug.serving import make_server
from werkzeug.wrappers import Request, Response

_S3 = DomainDispatcherApplication(create_backend_app)
_CODES = {403: "AccessDenied", 503: "SlowDown"}


class Troubles(list):
    def add(self, request, outcome, times=10**6):
        """`request` is a pattern for «GET /path?query». `outcome` is a status, «cut», or a function of the answer."""
        self.append([request, outcome, times])

    def forbid_listing(self):
        """As Amazon does without s3:ListBucket."""
        self.add(r"GET /[^/]+\?", 403)
        self.add("GET|HEAD", lambda answer: _refusal(403) if answer.status_code == 404 else answer)

    def serve(self, environ, start_response):
        request, outcome = Request(environ), None
        if trouble := next((t for t in self if t[2] and re.match(t[0], f"{request.method} {request.full_path}")), None):
            outcome, trouble[2] = trouble[1], trouble[2] - 1
        if isinstance(outcome, int):
            request.get_data()
            return _refusal(outcome)(environ, start_response)
        answer = Response.from_app(_S3, environ, buffered=True)
        if outcome == "cut":
            answer.response = [answer.data[: len(answer.data) * 2 // 3]]
        return (outcome(answer) if callable(outcome) else answer)(environ, start_response)


def _refusal(status):
    return Response(f"<Error><Code>{_CODES[status]}</Code><Message>No</Message></Error>", status)


@pytest.fixture
def no_waits(monkeypatch):
    """The pauses that were asked for."""
    monkeypatch.setattr(time, "sleep", (pauses := []).append)
    return pauses


@pytest.fixture
def troubles(no_waits):
    return Troubles()


@pytest.fixture
def bucket(own_store, troubles, settings, monkeypatch):
    for name in ("AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY"):
        monkeypatch.setenv(name, "prueba")
    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    server, name = make_server("127.0.0.1", 0, troubles.serve, threaded=True), uuid4().hex
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    settings.CARNAVAL_S3_BUCKET = f"{name}/carnaval"
    settings.CARNAVAL_S3_ENDPOINT = f"http://127.0.0.1:{server.server_port}"
    yield boto3.resource("s3", endpoint_url=settings.CARNAVAL_S3_ENDPOINT).create_bucket(Bucket=name)
    server.shutdown()
    server.server_close()
