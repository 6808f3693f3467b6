from typing import Any

from django import forms
from django.contrib import admin, messages
from django.contrib.auth import admin as stock
from django.contrib.auth.models import User
from django.contrib.messages.storage.base import Message
from django.http import HttpRequest, HttpResponse
from django.template.response import TemplateResponse
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from carnaval.acceso.models import Token, TokenQuerySet
from carnaval.acceso.once.outcomes import Outcome


@admin.register(Token)
class TokenAdmin(admin.ModelAdmin[Token]):
    list_display = ("inicio", "usuario", "creado", "caduca", "revocado")
    list_select_related = ("usuario",)
    search_fields = ("usuario__username", "inicio")
    actions = ["revoke"]

    def get_readonly_fields(self, request: HttpRequest, obj: Token | None = None) -> tuple[str, ...]:
        return ("usuario", "inicio", "creado", "revocado") if obj else ()

    def save_model(self, request: HttpRequest, obj: Token, form: forms.ModelForm[Token], change: bool) -> None:
        if change:
            obj.save(update_fields=["caduca"])
        else:
            vars(obj)["secret"] = obj.save_with_secret()

    def response_add(self, request: HttpRequest, obj: Token, post_url_continue: str | None = None) -> HttpResponse:
        # On the page itself: a message would be kept in a cookie or the session.
        context = {**self.admin_site.each_context(request), "title": _("Token creado"), "secret": vars(obj)["secret"]}
        told = _("El token %s se creó, y solo se muestra una vez. Si no llegó a copiarlo, revóquelo y cree otro.")
        again = Outcome(reverse("admin:acceso_token_changelist"), [Message(messages.WARNING, told % obj)])
        return again.stand_for(TemplateResponse(request, "admin/acceso/token/created.html", context))

    @admin.action(description=_("Revocar los tokens seleccionados"), permissions=["change"])
    def revoke(self, request: HttpRequest, tokens: TokenQuerySet) -> None:
        self.message_user(request, _("Tokens revocados: %d.") % tokens.revoke(), messages.SUCCESS)


admin.site.unregister(User)


@admin.register(User)
class UserAdmin(stock.UserAdmin):
    """A new account gets its groups at once, and may enter the admin unless told otherwise."""

    add_fieldsets = (*stock.UserAdmin.add_fieldsets, (_("Permisos"), {"fields": ("is_staff", "groups")}))

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        return {"is_staff": True}
