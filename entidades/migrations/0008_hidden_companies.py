from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("entidades", "0007_plain_members"),
    ]

    operations = [
        migrations.AddField(
            model_name="empresa",
            name="publicada",
            field=models.BooleanField(
                db_default=False,
                default=False,
                help_text="El público verá su ficha aunque esté reservada.",
                verbose_name="publicada expresamente",
            ),
        ),
        migrations.AddField(
            model_name="empresa",
            name="reservada",
            field=models.BooleanField(
                db_default=False,
                default=False,
                help_text=(
                    "Se marca sola si es cedente de un ingreso y nada público la nombra, y ya no se quita. El público"
                    " no verá su ficha mientras no la nombre un registro público o usted la publique."
                ),
                verbose_name="reservada",
            ),
        ),
        migrations.AlterField(
            model_name="persona",
            name="reservada",
            field=models.BooleanField(
                db_default=False,
                default=False,
                help_text=(
                    "Se marca sola si solo consta como cedente de un ingreso o en registros sin publicar, y ya no se "
                    "quita. El público no verá a esta persona mientras no la nombre un registro público o usted la "
                    "publique."
                ),
                verbose_name="reservada",
            ),
        ),
    ]
