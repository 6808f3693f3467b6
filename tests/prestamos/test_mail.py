"""Reminders, through a real SMTP server on loopback."""

import ssl
from urllib.parse import quote

import pytest
import trustme
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult
from django.core.mail.backends.smtp import EmailBackend

from carnaval import environment
from carnaval.core.rules import Refusal
from prestamos import reminders
from prestamos.models import Prestamo
from tests.running.archive import free_port

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:aiosmtpd")
PASSWORD = "contraseña@1"


class Mailbox(list):
    async def handle_DATA(self, server, session, envelope):
        self.append((bool(server.transport.get_extra_info("ssl_object")), bool(session.authenticated)))
        return "250 OK"


def check(server, session, envelope, mechanism, given):
    return AuthResult(success=(given.login, given.password) == (b"ana", PASSWORD.encode()), handled=False)


@pytest.fixture
def send(demo, admin_user, settings, monkeypatch):
    """Gives, for each message that arrives, whether it was encrypted and whether its sender logged in."""

    def through(url, *, tls="tls_context", is_trusted=True, **options):
        authority, context, mailbox = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH), Mailbox()
        authority.issue_cert("127.0.0.1").configure_cert(context)
        trusting = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        (authority if is_trusted else trustme.CA()).configure_trust(trusting)
        monkeypatch.setattr(EmailBackend, "ssl_context", trusting)
        monkeypatch.setattr("django.core.mail.utils.DNS_NAME._fqdn", "localhost", raising=False)
        options |= {tls: context} if tls else {}
        server = Controller(mailbox, "127.0.0.1", free_port(), server_hostname="correo", authenticator=check, **options)
        monkeypatch.setenv("CARNAVAL_SMTP", f"{url}127.0.0.1:{server.port}")
        names = ("HOST", "PORT", "HOST_USER", "HOST_PASSWORD", "USE_SSL", "USE_TLS")
        for name, value in zip(names, environment.smtp("CARNAVAL_SMTP"), strict=True):
            setattr(settings, f"EMAIL_{name}", value)
        settings.EMAIL_BACKEND = "prestamos.mail.Backend"
        server.start()
        try:
            assert reminders.email(Prestamo.objects.all(), admin_user).enviados == len(mailbox)
        finally:
            server.stop()
        return mailbox

    return through


def test_a_password_may_have_any_letter(send):
    user = f"ana:{quote(PASSWORD)}@"
    assert send(f"smtp://{user}") == [(True, True)]
    assert send(f"smtp://{user}", auth_exclude_mechanism=["PLAIN"]) == [(True, True)]
    assert send(f"smtps://{user}", tls="ssl_context", auth_require_tls=False) == [(True, True)]
    with pytest.raises(Refusal, match="rechaza el usuario o la contraseña"):
        send("smtp://ana:otra-ñ@")


def test_a_password_goes_only_to_a_server_that_proves_its_name(send):
    for options in ({"tls": None, "auth_require_tls": False}, {"is_trusted": False}):
        with pytest.raises(Refusal, match="servidor de correo"):
            send(f"smtp://ana:{quote(PASSWORD)}@", **options)


def test_with_no_user_it_is_encrypted_where_it_can_be(send):
    assert (send("smtp://", is_trusted=False), send("smtp://", tls=None)) == ([(True, False)], [(False, False)])
