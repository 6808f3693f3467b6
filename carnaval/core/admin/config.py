from django.contrib.admin.apps import AdminConfig


class CarnavalAdminConfig(AdminConfig):
    default_site = "carnaval.core.admin.site.CarnavalAdminSite"
