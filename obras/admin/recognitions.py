from django.contrib import admin

from carnaval.core.admin.records import RecordAdmin
from obras.choices import RECIPIENTS
from obras.models import Reconocimiento


@admin.register(Reconocimiento)
class ReconocimientoAdmin(RecordAdmin[Reconocimiento]):
    columns = ("evento", *RECIPIENTS, "distincion")
    fields = ("evento", *RECIPIENTS, "distincion")
