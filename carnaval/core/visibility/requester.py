from typing import NamedTuple, cast

from django.contrib.auth.models import AnonymousUser, User

# Whoever is asking: an account, or a visitor.
Requester = User | AnonymousUser


class _Role(NamedTuple):
    """What a user may do, and nothing of who they are."""

    is_active: bool
    is_staff: bool
    is_superuser: bool
    permissions: frozenset[str]

    def has_perm(self, name: str) -> bool:
        return self.is_active and (self.is_superuser or name in self.permissions)

    def has_module_perms(self, app: str) -> bool:
        return self.is_active and (self.is_superuser or any(each.startswith(f"{app}.") for each in self.permissions))


def stand_in_for(user: Requester) -> Requester:
    """For what a process keeps, such as a prepared query. Users with the same permissions have equal ones."""
    if isinstance(user, _Role):
        return user
    permissions = frozenset(() if user.is_superuser else user.get_all_permissions())
    return cast(Requester, _Role(user.is_active, user.is_staff, user.is_superuser, permissions))
