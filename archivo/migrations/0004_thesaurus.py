from django.db import migrations, models

import carnaval.core.fields


class Migration(migrations.Migration):
    dependencies = [
        ("archivo", "0003_variants_and_order"),
    ]

    operations = [
        migrations.AddField(
            model_name="descriptor",
            name="descripcion",
            field=models.TextField(blank=True, db_default="", default="", verbose_name="descripción"),
        ),
        migrations.AddField(
            model_name="descriptor",
            name="generales",
            field=models.ManyToManyField(
                blank=True,
                help_text="Quien busque uno de ellos encontrará también lo de este.",
                related_name="especificos",
                to="archivo.descriptor",
                verbose_name="términos generales",
            ),
        ),
        migrations.AddField(
            model_name="descriptor",
            name="relacionados",
            field=models.ManyToManyField(
                blank=True,
                help_text="Basta anotarlo en uno de los dos.",
                related_name="relacionado_con",
                to="archivo.descriptor",
                verbose_name="términos relacionados",
            ),
        ),
        migrations.AddField(
            model_name="descriptor",
            name="uri",
            field=models.CharField(
                blank=True,
                db_default="",
                default="",
                help_text="Su identificador en el tesauro del que procede, si viene de uno.",
                max_length=2000,
                verbose_name="URI",
            ),
        ),
        migrations.AddField(
            model_name="descriptor",
            name="variantes",
            field=carnaval.core.fields.NamesField(
                blank=True,
                db_default="",
                default="",
                help_text="Uno en cada línea. Quien escriba, busque o importe uno de ellos llega a este término.",
                verbose_name="sinónimos",
            ),
        ),
        migrations.AddField(
            model_name="tema",
            name="generales",
            field=models.ManyToManyField(
                blank=True,
                help_text="Quien busque uno de ellos encontrará también lo de este.",
                related_name="especificos",
                to="archivo.tema",
                verbose_name="términos generales",
            ),
        ),
        migrations.AddField(
            model_name="tema",
            name="relacionados",
            field=models.ManyToManyField(
                blank=True,
                help_text="Basta anotarlo en uno de los dos.",
                related_name="relacionado_con",
                to="archivo.tema",
                verbose_name="términos relacionados",
            ),
        ),
        migrations.AddField(
            model_name="tema",
            name="uri",
            field=models.CharField(
                blank=True,
                db_default="",
                default="",
                help_text="Su identificador en el tesauro del que procede, si viene de uno.",
                max_length=2000,
                verbose_name="URI",
            ),
        ),
        migrations.AlterField(
            model_name="tema",
            name="descripcion",
            field=models.TextField(blank=True, db_default="", default="", verbose_name="descripción"),
        ),
        migrations.AlterField(
            model_name="tema",
            name="variantes",
            field=carnaval.core.fields.NamesField(
                blank=True,
                db_default="",
                default="",
                help_text="Uno en cada línea. Quien escriba, busque o importe uno de ellos llega a este término.",
                verbose_name="sinónimos",
            ),
        ),
    ]
