"""Django's SMTP backend, for mail servers and passwords as they really are."""

import smtplib
import ssl
from base64 import b64encode

from django.core.mail.backends import smtp

_ACCEPTED, _GO_ON = 235, 334


class _Smtp(smtplib.SMTP):
    def login(self, user: str, password: str, *, initial_response_ok: bool = True) -> tuple[int, bytes]:
        """The standard says UTF-8, and Python sends only ASCII."""
        if (user + password).isascii():
            return super().login(user, password, initial_response_ok=initial_response_ok)
        self.ehlo_or_helo_if_needed()
        is_plain = "PLAIN" in self.esmtp_features.get("auth", "").upper().split()
        code, answer = self.docmd("AUTH", "PLAIN" if is_plain else "LOGIN")
        for text in [f"\0{user}\0{password}"] if is_plain else [user, password]:
            if code == _GO_ON:
                code, answer = self.docmd(b64encode(text.encode()).decode())
        if code != _ACCEPTED:
            raise smtplib.SMTPAuthenticationError(code, answer)
        return code, answer


class _SmtpOverSsl(_Smtp, smtplib.SMTP_SSL):
    pass


class Backend(smtp.EmailBackend):
    @property
    def connection_class(self) -> type[smtplib.SMTP]:
        return _SmtpOverSsl if self.use_ssl else _Smtp

    def open(self) -> bool | None:
        is_new = super().open()
        if is_new and self.connection and not (self.use_ssl or self.use_tls):
            self.connection.ehlo_or_helo_if_needed()
            if self.connection.has_extn("starttls"):
                self.connection.starttls(context=_any_certificate())
        return is_new


def _any_certificate() -> ssl.SSLContext:
    """No password is at stake, a relay's certificate is often its own, and the other choice is no encryption."""
    context = ssl.create_default_context()
    context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
    return context
