from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("archivo", "0005_rights_and_recordings"),
        ("entidades", "0004_variants_and_merges"),
        ("obras", "0002_reserved_signaturas"),
    ]

    operations = [
        migrations.AddField(
            model_name="letra",
            name="transcripcion_acceso",
            field=models.CharField(
                choices=[
                    ("publico", "Público"),
                    ("restringido", "Solo el personal del archivo"),
                    ("embargo", "Bajo embargo"),
                ],
                db_default="publico",
                default="publico",
                max_length=20,
                verbose_name="acceso a la transcripción",
            ),
        ),
        migrations.AddField(
            model_name="letra",
            name="transcripcion_derechos",
            field=models.TextField(blank=True, db_default="", default="", verbose_name="declaración de derechos"),
        ),
        migrations.AddField(
            model_name="letra",
            name="transcripcion_embargo_hasta",
            field=models.DateField(
                blank=True, help_text="Desde ese día será público.", null=True, verbose_name="embargo hasta"
            ),
        ),
        migrations.AddField(
            model_name="letra",
            name="transcripcion_titular",
            field=models.CharField(
                blank=True, db_default="", default="", max_length=255, verbose_name="titular de los derechos"
            ),
        ),
        migrations.AddConstraint(
            model_name="letra",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("transcripcion_acceso", "embargo"), _negated=True),
                    ("transcripcion_embargo_hasta__isnull", False),
                    _connector="OR",
                ),
                name="embargo-con-fecha__letra",
            ),
        ),
    ]
