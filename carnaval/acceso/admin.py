from django.contrib import admin
from django.http import HttpRequest

from carnaval.acceso.models import Token


@admin.register(Token)
class TokenAdmin(admin.ModelAdmin[Token]):
    list_display = ("inicio", "usuario", "creado")
    list_select_related = ("usuario",)
    search_fields = ("usuario__username", "inicio")
    readonly_fields = ("usuario", "inicio", "creado")

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False
