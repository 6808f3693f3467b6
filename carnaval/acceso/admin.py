from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from django import forms
from django.contrib import admin, messages
from django.contrib.auth import admin as stock
from django.contrib.auth.models import Group, User
from django.contrib.messages.storage.base import Message
from django.db import transaction
from django.db.models import Model, QuerySet
from django.http import HttpRequest, HttpResponse
from django.template.response import TemplateResponse
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from carnaval.acceso import ranks
from carnaval.acceso.forms import LAST_SUPERUSER, AccountForm, GroupForm, NewAccountForm, PasswordForm, TokenForm
from carnaval.acceso.models import Token, TokenQuerySet
from carnaval.acceso.once.outcomes import Outcome
from carnaval.core.admin.pages import Context

_M = TypeVar("_M", bound=Model)


@contextmanager
def _in_turn(request: HttpRequest) -> Iterator[None]:
    with transaction.atomic():
        if request.method == "POST":
            ranks.take_turn()
        yield


class _RankedAdmin(admin.ModelAdmin[_M]):
    """What has rights that the user lacks can be read, but neither changed nor deleted."""

    def above(self, request: HttpRequest) -> QuerySet[_M]:
        raise NotImplementedError

    def _is_in_reach(self, request: HttpRequest, obj: _M | None) -> bool:
        return obj is None or not self.above(request).filter(pk=obj.pk).exists()

    def has_change_permission(self, request: HttpRequest, obj: _M | None = None) -> bool:
        return super().has_change_permission(request, obj) and self._is_in_reach(request, obj)

    def has_delete_permission(self, request: HttpRequest, obj: _M | None = None) -> bool:
        return super().has_delete_permission(request, obj) and self._is_in_reach(request, obj)

    def get_form(
        self, request: HttpRequest, obj: _M | None = None, change: bool = False, **kwargs: Any
    ) -> type[forms.ModelForm[_M]]:
        form = super().get_form(request, obj, change=change, **kwargs)
        return type(form.__name__, (form,), {"editor": request.user})

    def changeform_view(
        self,
        request: HttpRequest,
        object_id: str | None = None,
        form_url: str = "",
        extra_context: Context | None = None,
    ) -> HttpResponse:
        with _in_turn(request):
            return super().changeform_view(request, object_id, form_url, extra_context)

    def delete_view(self, request: HttpRequest, object_id: str, extra_context: Context | None = None) -> HttpResponse:
        with _in_turn(request):
            return super().delete_view(request, object_id, extra_context)

    def changelist_view(self, request: HttpRequest, extra_context: Context | None = None) -> HttpResponse:
        with _in_turn(request):
            return super().changelist_view(request, extra_context)


@admin.register(Token)
class TokenAdmin(_RankedAdmin[Token]):
    form = TokenForm
    list_display = ("inicio", "usuario", "creado", "caduca", "revocado")
    list_select_related = ("usuario",)
    search_fields = ("usuario__username", "inicio")
    actions = ["revoke"]

    def above(self, request: HttpRequest) -> QuerySet[Token]:
        return Token.objects.filter(usuario__in=ranks.accounts_above(request.user))

    def get_readonly_fields(self, request: HttpRequest, obj: Token | None = None) -> tuple[str, ...]:
        return ("usuario", "inicio", "creado", "revocado") if obj else ()

    def save_model(self, request: HttpRequest, obj: Token, form: forms.ModelForm[Token], change: bool) -> None:
        if not change:
            vars(obj)["secret"] = obj.save_with_secret()
        elif form.has_changed() or "initial-caduca_0" not in form.data:
            obj.save(update_fields=["caduca"])

    def response_add(self, request: HttpRequest, obj: Token, post_url_continue: str | None = None) -> HttpResponse:
        # On the page itself: a message would be kept in a cookie or the session.
        context = {**self.admin_site.each_context(request), "title": _("Token creado"), "secret": vars(obj)["secret"]}
        told = _("El token %s se creó, y solo se muestra una vez. Si no llegó a copiarlo, revóquelo y cree otro.")
        again = Outcome(reverse("admin:acceso_token_changelist"), [Message(messages.WARNING, told % obj)])
        return again.stand_for(TemplateResponse(request, "admin/acceso/token/created.html", context))

    @admin.action(description=_("Revocar los tokens seleccionados"), permissions=["change"])
    def revoke(self, request: HttpRequest, tokens: TokenQuerySet) -> None:
        if tokens.filter(pk__in=self.above(request)).exists():
            told = _("No se ha revocado ninguno: hay tokens de cuentas con permisos que usted no tiene.")
            self.message_user(request, told, messages.ERROR)
        else:
            self.message_user(request, _("Tokens revocados: %d.") % tokens.revoke(), messages.SUCCESS)


admin.site.unregister([User, Group])


@admin.register(Group)
class GroupAdmin(_RankedAdmin[Group], stock.GroupAdmin):
    form = GroupForm
    change_form_template = "admin/acceso/change_form.html"

    def above(self, request: HttpRequest) -> QuerySet[Group]:
        return ranks.groups_above(request.user)


@admin.register(User)
class UserAdmin(_RankedAdmin[User], stock.UserAdmin):
    """A new account gets its groups at once, and may enter the admin unless told otherwise."""

    form, add_form, change_password_form = AccountForm, NewAccountForm, PasswordForm
    change_form_template = "admin/acceso/change_form.html"
    add_fieldsets = (*stock.UserAdmin.add_fieldsets, (_("Permisos"), {"fields": ("is_staff", "groups")}))
    readonly_fields = ("last_login", "date_joined")

    def above(self, request: HttpRequest) -> QuerySet[User]:
        return ranks.accounts_above(request.user)

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        return {"is_staff": True}

    def user_change_password(self, request: HttpRequest, id: str, form_url: str = "") -> HttpResponse:
        with _in_turn(request):
            return super().user_change_password(request, id, form_url)

    def get_deleted_objects(
        self, objs: Sequence[User] | QuerySet[User], request: HttpRequest
    ) -> tuple[list[str], dict[str, int], set[str], list[str]]:
        deleted, counts, lacking, protected = super().get_deleted_objects(objs, request)
        if not lacking and ranks.are_last_superusers(User.objects.filter(pk__in=[each.pk for each in objs])):
            protected = [str(LAST_SUPERUSER)]
        return deleted, counts, lacking, protected
