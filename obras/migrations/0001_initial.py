import django.db.models.deletion
import django.db.models.functions.text
from django.db import migrations, models

import carnaval.core.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("archivo", "0001_initial"),
        ("entidades", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="ContadorSignatura",
            fields=[
                (
                    "id",
                    models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID"),
                ),
                (
                    "ultima",
                    carnaval.core.fields.CountField(default=0, verbose_name="última signatura asignada"),
                ),
            ],
            options={
                "verbose_name": "contador de signaturas",
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Obra",
            fields=[
                (
                    "id",
                    models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID"),
                ),
                (
                    "tipo_obra",
                    models.CharField(
                        choices=[("literaria", "Literaria"), ("musical", "Musical"), ("grafica", "Gráfica")],
                        max_length=20,
                        verbose_name="tipo de obra",
                    ),
                ),
                (
                    "signatura",
                    carnaval.core.fields.CountField(
                        blank=True, help_text="En blanco, se asigna sola.", verbose_name="signatura"
                    ),
                ),
                (
                    "repertorio",
                    models.TextField(
                        blank=True,
                        help_text="Solo en las literarias y las musicales.",
                        verbose_name="repertorio",
                    ),
                ),
                (
                    "agrupacion_anio",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="obras",
                        to="entidades.agrupacionanio",
                        verbose_name="agrupación",
                    ),
                ),
                (
                    "documento",
                    models.OneToOneField(
                        blank=True,
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="principal_de_%(class)s",
                        to="archivo.documento",
                        verbose_name="documento principal",
                    ),
                ),
                (
                    "documentos",
                    models.ManyToManyField(
                        blank=True, editable=False, related_name="%(class)ss", to="archivo.documento"
                    ),
                ),
            ],
            options={
                "verbose_name": "obra",
                "verbose_name_plural": "obras",
            },
        ),
        migrations.CreateModel(
            name="Musica",
            fields=[
                (
                    "id",
                    models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID"),
                ),
                (
                    "signatura",
                    models.CharField(
                        blank=True,
                        help_text="Dentro de su obra. En blanco, se asigna sola.",
                        max_length=20,
                        verbose_name="signatura",
                    ),
                ),
                (
                    "genero_musica",
                    models.CharField(
                        choices=[
                            ("presentacion", "Presentación"),
                            ("pasodoble", "Pasodoble"),
                            ("tango", "Tango"),
                            ("cuple", "Cuplé"),
                            ("popurri", "Popurrí"),
                            ("rumba", "Rumba"),
                            ("bolero", "Bolero"),
                            ("vals", "Vals"),
                            ("polca", "Polca"),
                            ("habanera", "Habanera"),
                            ("kake_walh", "Kake-walh"),
                            ("estribillo", "Estribillo"),
                            ("tanguillo", "Tanguillo"),
                            ("otro", "Otro"),
                            ("sin_determinar", "Sin determinar"),
                        ],
                        max_length=20,
                        verbose_name="género",
                    ),
                ),
                (
                    "autor",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="%(class)ss",
                        to="entidades.entidad",
                        verbose_name="autor",
                    ),
                ),
                (
                    "coautores",
                    models.ManyToManyField(
                        blank=True,
                        related_name="%(class)ss_como_coautor",
                        to="entidades.entidad",
                        verbose_name="coautores",
                    ),
                ),
                (
                    "documento",
                    models.OneToOneField(
                        blank=True,
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="principal_de_%(class)s",
                        to="archivo.documento",
                        verbose_name="documento principal",
                    ),
                ),
                (
                    "documentos",
                    models.ManyToManyField(
                        blank=True, editable=False, related_name="%(class)ss", to="archivo.documento"
                    ),
                ),
                (
                    "obra",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="%(class)ss",
                        to="obras.obra",
                        verbose_name="obra",
                    ),
                ),
            ],
            options={
                "verbose_name": "música",
                "verbose_name_plural": "músicas",
            },
        ),
        migrations.CreateModel(
            name="Letra",
            fields=[
                (
                    "id",
                    models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID"),
                ),
                (
                    "signatura",
                    carnaval.core.fields.CountField(
                        blank=True,
                        help_text="Dentro de su obra. En blanco, se asigna sola.",
                        verbose_name="signatura",
                    ),
                ),
                (
                    "genero_letra",
                    models.CharField(
                        choices=[
                            ("presentacion", "Presentación"),
                            ("pasodoble", "Pasodoble"),
                            ("tango", "Tango"),
                            ("cuple", "Cuplé"),
                            ("popurri", "Popurrí"),
                            ("parodia", "Parodia"),
                            ("pregon", "Pregón"),
                            ("estribillo", "Estribillo"),
                            ("cuarteta", "Cuarteta"),
                            ("romance", "Romance"),
                            ("otro", "Otro"),
                            ("sin_determinar", "Sin determinar"),
                        ],
                        max_length=20,
                        verbose_name="género",
                    ),
                ),
                ("transcripcion", models.TextField(blank=True, verbose_name="transcripción")),
                (
                    "autor",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="%(class)ss",
                        to="entidades.entidad",
                        verbose_name="autor",
                    ),
                ),
                (
                    "coautores",
                    models.ManyToManyField(
                        blank=True,
                        related_name="%(class)ss_como_coautor",
                        to="entidades.entidad",
                        verbose_name="coautores",
                    ),
                ),
                (
                    "documento",
                    models.OneToOneField(
                        blank=True,
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="principal_de_%(class)s",
                        to="archivo.documento",
                        verbose_name="documento principal",
                    ),
                ),
                (
                    "documentos",
                    models.ManyToManyField(
                        blank=True, editable=False, related_name="%(class)ss", to="archivo.documento"
                    ),
                ),
                (
                    "temas",
                    models.ManyToManyField(blank=True, related_name="letras", to="archivo.tema", verbose_name="temas"),
                ),
                (
                    "obra",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="%(class)ss",
                        to="obras.obra",
                        verbose_name="obra",
                    ),
                ),
            ],
            options={
                "verbose_name": "letra",
                "verbose_name_plural": "letras",
            },
        ),
        migrations.CreateModel(
            name="Disenio",
            fields=[
                (
                    "id",
                    models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID"),
                ),
                (
                    "signatura",
                    models.CharField(
                        blank=True,
                        help_text="Dentro de su obra. En blanco, se asigna sola.",
                        max_length=20,
                        verbose_name="signatura",
                    ),
                ),
                (
                    "tipo_disenio",
                    models.CharField(
                        choices=[
                            ("tipo", "Tipo"),
                            ("disfraz", "Disfraz"),
                            ("atrezo", "Atrezo"),
                            ("forillo", "Forillo"),
                            ("caracterizacion", "Caracterización"),
                        ],
                        max_length=20,
                        verbose_name="tipo de diseño",
                    ),
                ),
                (
                    "autor",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="%(class)ss",
                        to="entidades.entidad",
                        verbose_name="autor",
                    ),
                ),
                (
                    "coautores",
                    models.ManyToManyField(
                        blank=True,
                        related_name="%(class)ss_como_coautor",
                        to="entidades.entidad",
                        verbose_name="coautores",
                    ),
                ),
                (
                    "documento",
                    models.OneToOneField(
                        blank=True,
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="principal_de_%(class)s",
                        to="archivo.documento",
                        verbose_name="documento principal",
                    ),
                ),
                (
                    "documentos",
                    models.ManyToManyField(
                        blank=True, editable=False, related_name="%(class)ss", to="archivo.documento"
                    ),
                ),
                (
                    "temas",
                    models.ManyToManyField(
                        blank=True, related_name="disenios", to="archivo.tema", verbose_name="temas"
                    ),
                ),
                (
                    "obra",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="%(class)ss",
                        to="obras.obra",
                        verbose_name="obra",
                    ),
                ),
            ],
            options={
                "verbose_name": "diseño",
                "verbose_name_plural": "diseños",
            },
        ),
        migrations.CreateModel(
            name="Grafica",
            fields=[],
            options={
                "verbose_name": "obra gráfica",
                "verbose_name_plural": "obras gráficas",
                "proxy": True,
                "default_permissions": (),
                "indexes": [],
                "constraints": [],
            },
            bases=("obras.obra", models.Model),
        ),
        migrations.CreateModel(
            name="Literaria",
            fields=[],
            options={
                "verbose_name": "obra literaria",
                "verbose_name_plural": "obras literarias",
                "proxy": True,
                "default_permissions": (),
                "indexes": [],
                "constraints": [],
            },
            bases=("obras.obra", models.Model),
        ),
        migrations.CreateModel(
            name="Musical",
            fields=[],
            options={
                "verbose_name": "obra musical",
                "verbose_name_plural": "obras musicales",
                "proxy": True,
                "default_permissions": (),
                "indexes": [],
                "constraints": [],
            },
            bases=("obras.obra", models.Model),
        ),
        migrations.CreateModel(
            name="Creacion",
            fields=[
                (
                    "id",
                    models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID"),
                ),
                (
                    "coste",
                    carnaval.core.fields.AmountField(
                        blank=True, decimal_places=2, max_digits=14, null=True, verbose_name="coste"
                    ),
                ),
                ("observaciones", models.TextField(blank=True, verbose_name="observaciones")),
                (
                    "entidad",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="creaciones",
                        to="entidades.entidad",
                        verbose_name="entidad",
                    ),
                ),
                (
                    "disenio",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="creaciones",
                        to="obras.disenio",
                        verbose_name="diseño",
                    ),
                ),
            ],
            options={
                "verbose_name": "creación",
                "verbose_name_plural": "creaciones",
                "constraints": [
                    models.UniqueConstraint(fields=("disenio", "entidad"), name="creacion-unica__creacion")
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="obra",
            constraint=models.CheckConstraint(
                condition=models.Q(("tipo_obra__in", ["literaria", "musical", "grafica"])),
                name="obra-subtipo__obra",
            ),
        ),
        migrations.AddConstraint(
            model_name="obra",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("tipo_obra", "grafica"), _negated=True), ("repertorio", ""), _connector="OR"
                ),
                name="obra-subtipo__obra__repertorio",
            ),
        ),
        migrations.AddConstraint(
            model_name="obra",
            constraint=models.UniqueConstraint(fields=("signatura",), name="obra-signatura-unica__obra"),
        ),
        migrations.AddConstraint(
            model_name="obra",
            constraint=models.UniqueConstraint(
                fields=("agrupacion_anio", "tipo_obra"), name="obra-unica-por-tipo__obra"
            ),
        ),
        migrations.AddConstraint(
            model_name="musica",
            constraint=models.UniqueConstraint(
                models.F("obra"),
                django.db.models.functions.text.Upper("signatura"),
                name="componente-signatura-unica__musica",
            ),
        ),
        migrations.AddConstraint(
            model_name="musica",
            constraint=models.CheckConstraint(
                condition=models.Q(("signatura__regex", "^[0-9A-Za-z]*$")),
                name="componente-signatura-unica__musica__forma",
            ),
        ),
        migrations.AddConstraint(
            model_name="musica",
            constraint=models.UniqueConstraint(
                condition=models.Q(("genero_musica", "otro"), _negated=True),
                fields=("obra", "genero_musica"),
                name="musica-genero-unico__musica",
            ),
        ),
        migrations.AddConstraint(
            model_name="letra",
            constraint=models.UniqueConstraint(fields=("obra", "signatura"), name="componente-signatura-unica__letra"),
        ),
        migrations.AddConstraint(
            model_name="letra",
            constraint=models.UniqueConstraint(
                condition=models.Q(("genero_letra__in", ["presentacion", "popurri"])),
                fields=("obra", "genero_letra"),
                name="letra-genero-unico__letra",
            ),
        ),
        migrations.AddConstraint(
            model_name="disenio",
            constraint=models.UniqueConstraint(
                models.F("obra"),
                django.db.models.functions.text.Upper("signatura"),
                name="componente-signatura-unica__disenio",
            ),
        ),
        migrations.AddConstraint(
            model_name="disenio",
            constraint=models.CheckConstraint(
                condition=models.Q(("signatura__regex", "^[0-9A-Za-z]*$")),
                name="componente-signatura-unica__disenio__forma",
            ),
        ),
    ]
