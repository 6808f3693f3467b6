"""Django's sessions, read by a prepared query: each page of the admin starts with it."""

from django.contrib.sessions.backends import db
from django.contrib.sessions.models import Session
from django.db.models import DateTimeField, QuerySet
from django.db.models.functions import Cast
from django.utils import timezone

from carnaval.core.db.prepared import Slot, prepared


# Its name is in the signature of every stored session.
class SessionStore(db.SessionStore):
    def load(self) -> dict[str, object]:
        key = self.session_key or ""
        found = prepared(_in_force, key, timezone.now().isoformat()) if key.isalnum() else []
        # Django's own forgets a key that has no session.
        return self.decode(found[0][0]) if found else super().load()


def _in_force(key: Slot, moment: Slot) -> QuerySet[Session, tuple[str]]:
    return Session.objects.filter(pk=key, expire_date__gt=Cast(moment, DateTimeField())).values_list("session_data")
