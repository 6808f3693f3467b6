from datetime import timedelta

from django.contrib.sessions.backends.db import SessionStore as Stock
from django.contrib.sessions.models import Session
from django.utils import timezone

from carnaval.acceso.sessions import SessionStore


def test_a_session_that_django_stored_opens_until_it_expires(db):
    (stock := Stock())["who"] = "Ana"
    stock.save()
    assert SessionStore(stock.session_key)["who"] == "Ana"
    Session.objects.update(expire_date=timezone.now() - timedelta(seconds=1))
    for key in (stock.session_key, "x" * 32, "it's no key"):
        assert (store := SessionStore(key)).load() == {} and store.session_key is None
