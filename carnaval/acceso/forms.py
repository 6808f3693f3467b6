"""The forms of accounts, groups and tokens."""

from typing import Any, TypeVar

from django import forms
from django.contrib.auth import forms as stock
from django.contrib.auth.models import Group, User
from django.db.models import Model, QuerySet
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from carnaval.acceso import ranks
from carnaval.acceso.groups import READY_MADE
from carnaval.acceso.models import Token
from carnaval.core.admin.editing import staleness
from carnaval.core.admin.editing.figures import MomentField
from carnaval.core.admin.editing.forms import show_refusal
from carnaval.core.rules import Refusal
from carnaval.core.visibility.requester import Requester

_M = TypeVar("_M", bound=Model)

ABOVE, LAST = "permiso-superior", "ultimo-superusuario"
LAST_SUPERUSER = _("No quedaría ningún superusuario que pueda entrar. Nombre antes a otro.")
_MAX_NAMED = 5


class RankedForm(forms.ModelForm[_M]):
    # The admin sets it on the class that it makes for each request.
    editor: Requester

    def clean(self) -> dict[str, Any] | None:
        if self.cleaned_data.get("is_superuser") and not ranks.is_superuser(self.editor):
            self.refuse("is_superuser", _("Solo un superusuario puede nombrar a otro."))
        self._refuse_grants("groups", ranks.groups_above(self.editor))
        for name in ("user_permissions", "permissions"):
            self._refuse_grants(name, ranks.permissions_above(self.editor))
        return super().clean()

    def _refuse_grants(self, name: str, above: QuerySet[Model]) -> None:
        if (given := self.cleaned_data.get(name)) and (found := given.filter(pk__in=above)[:_MAX_NAMED]):
            self.refuse(name, _("No puede dar permisos que usted no tiene: %s.") % "; ".join(map(str, found)))

    def refuse(self, name: str, message: StrOrPromise, code: str = ABOVE) -> None:
        self.add_error(name, forms.ValidationError(message, code))


class _ReviewedForm(RankedForm[_M]):
    """A page that was left open would give back the rights that a colleague has just taken away."""

    def __init__(self, data: QueryDict | None = None, *args: Any, **kwargs: Any) -> None:
        super().__init__(data, *args, **kwargs)
        self._merge = None
        self._page = staleness.Page(self if data is None else type(self)(instance=self.instance))
        if data is not None and self._page.is_newer_than(data):
            self._merge = staleness.Merge(data, self._page)
            self.data = self._merge.data

    def shown_values(self) -> str:
        return self._page.token()

    def clean(self) -> dict[str, Any] | None:
        if self._merge:
            show_refusal(self, Refusal(self._merge.violations), self.editor)
        return super().clean()


class NewAccountForm(RankedForm[User], stock.AdminUserCreationForm):
    pass


class AccountForm(_ReviewedForm[User], stock.UserChangeForm[User]):
    def clean(self) -> dict[str, Any] | None:
        lost = [name for name in ("is_active", "is_staff", "is_superuser") if self.cleaned_data.get(name) is False]
        if lost and ranks.are_last_superusers(User.objects.filter(pk=self.instance.pk)):
            self.refuse(lost[0], LAST_SUPERUSER, LAST)
        return super().clean()


class PasswordForm(stock.AdminPasswordChangeForm):
    def clean(self) -> dict[str, Any] | None:
        values = super().clean()
        is_unset = "usable_password" in self.fields and not self.cleaned_data["set_usable_password"]
        if is_unset and ranks.are_last_superusers(User.objects.filter(pk=self.user.pk)):
            self.add_error("usable_password", forms.ValidationError(LAST_SUPERUSER, LAST))
        return values


class GroupForm(_ReviewedForm[Group]):
    def clean(self) -> dict[str, Any] | None:
        is_renamed = "name" in self.changed_data
        if is_renamed and self.cleaned_data.get("name") in READY_MADE and not ranks.is_superuser(self.editor):
            self.refuse("name", _("Un grupo con este nombre recibe permisos en cada actualización. Elija otro."))
        return super().clean()


class TokenForm(RankedForm[Token]):
    # So that saving a page that was left open does not put back the day that it showed.
    caduca = MomentField(
        label=_("Caduca"), required=False, help_text=_("En blanco, no caduca."), show_hidden_initial=True
    )

    def clean(self) -> dict[str, Any] | None:
        owner = self.cleaned_data.get("usuario")
        if owner and ranks.accounts_above(self.editor).filter(pk=owner.pk).exists():
            self.refuse("usuario", _("Esa cuenta tiene permisos que usted no tiene."))
        return super().clean()
