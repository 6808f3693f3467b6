"""Who may manage whom. Nobody gives a right that they lack, or acts for an account that has one."""

from django.contrib.auth.models import Group, Permission, User
from django.db.models import Q, QuerySet

from carnaval.core.db.sql import ask
from carnaval.core.visibility.requester import Requester


def take_turn() -> None:
    """Until the transaction ends. Two superusers could otherwise demote each other at once."""
    ask("SELECT pg_advisory_xact_lock(hashtext('carnaval.cuentas'))")


def permissions_above(user: Requester) -> QuerySet[Permission]:
    if is_superuser(user):
        return Permission.objects.none()
    return Permission.objects.exclude(pk__in=Permission.objects.filter(Q(user=user.pk) | Q(group__user=user.pk)))


def groups_above(user: Requester) -> QuerySet[Group]:
    return Group.objects.filter(permissions__in=permissions_above(user))


def accounts_above(user: Requester) -> QuerySet[User]:
    """An inactive account counts with the rights that it would have."""
    if is_superuser(user):
        return User.objects.none()
    return User.objects.filter(
        Q(is_superuser=True)
        | Q(pk__in=User.objects.filter(user_permissions__in=permissions_above(user)))
        | Q(pk__in=User.objects.filter(groups__in=groups_above(user)))
    )


def is_superuser(user: Requester) -> bool:
    return bool(getattr(user, "is_superuser", False))


def are_last_superusers(accounts: QuerySet[User]) -> bool:
    """Whether they include a superuser, and no other could log in to the admin."""
    superusers = User.objects.filter(is_superuser=True, is_staff=True, is_active=True)
    others = superusers.exclude(pk__in=accounts)
    return superusers.filter(pk__in=accounts).exists() and not any(each.has_usable_password() for each in others)
