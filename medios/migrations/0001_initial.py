import django.db.models.deletion
from django.db import migrations, models

import carnaval.core.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("archivo", "0005_rights_and_recordings"),
        ("entidades", "0004_variants_and_merges"),
        ("obras", "0002_reserved_signaturas"),
    ]

    operations = [
        migrations.CreateModel(
            name="Contenido",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("sha256", models.CharField(max_length=64, unique=True)),
                (
                    "estado",
                    models.CharField(
                        choices=[
                            ("pendiente", "Pendiente"),
                            ("listo", "Listo"),
                            ("daniado", "Dañado"),
                            ("ausente", "No se ha podido leer del almacén"),
                        ],
                        db_default="pendiente",
                        max_length=20,
                    ),
                ),
                ("detalle", models.TextField(db_default="")),
                ("paginas", models.IntegerField(db_default=0)),
                ("intentos", models.IntegerField(db_default=0)),
            ],
            options={
                "default_permissions": (),
                "indexes": [
                    models.Index(condition=models.Q(("estado", "pendiente")), fields=["id"], name="contenido_pendiente")
                ],
            },
        ),
        migrations.CreateModel(
            name="Fichero",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "orden",
                    carnaval.core.fields.OrdinalField(
                        blank=True, help_text="En blanco, va al final.", null=True, verbose_name="orden"
                    ),
                ),
                ("nombre", models.CharField(max_length=255, verbose_name="nombre")),
                ("sha256", models.CharField(db_index=True, editable=False, max_length=64, verbose_name="SHA-256")),
                ("tamanio", models.BigIntegerField(editable=False, verbose_name="tamaño")),
                ("tipo_mime", models.CharField(editable=False, max_length=120, verbose_name="tipo de contenido")),
                (
                    "duracion",
                    carnaval.core.fields.SecondsField(
                        blank=True, decimal_places=3, editable=False, max_digits=9, null=True, verbose_name="duración"
                    ),
                ),
                (
                    "acceso",
                    models.CharField(
                        choices=[
                            ("publico", "Público"),
                            ("restringido", "Solo el personal del archivo"),
                            ("embargo", "Bajo embargo"),
                        ],
                        db_default="restringido",
                        default="restringido",
                        max_length=20,
                        verbose_name="acceso",
                    ),
                ),
                (
                    "embargo_hasta",
                    models.DateField(
                        blank=True, help_text="Desde ese día será público.", null=True, verbose_name="embargo hasta"
                    ),
                ),
                (
                    "titular",
                    models.CharField(
                        blank=True, db_default="", default="", max_length=255, verbose_name="titular de los derechos"
                    ),
                ),
                (
                    "derechos",
                    models.TextField(blank=True, db_default="", default="", verbose_name="declaración de derechos"),
                ),
                (
                    "documento",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="ficheros",
                        to="archivo.documento",
                        verbose_name="documento",
                    ),
                ),
            ],
            options={
                "verbose_name": "fichero",
                "verbose_name_plural": "ficheros",
                "ordering": ["documento_id", "orden", "id"],
            },
        ),
        migrations.CreateModel(
            name="Pagina",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("sha256", models.CharField(max_length=64)),
                ("numero", models.IntegerField()),
                ("ancho", models.IntegerField()),
                ("alto", models.IntegerField()),
                ("texto", models.TextField(blank=True)),
                (
                    "origen",
                    models.CharField(
                        choices=[("pendiente", "Sin leer"), ("pdf", "Del PDF"), ("ocr", "Reconocido automáticamente")],
                        max_length=20,
                    ),
                ),
            ],
            options={
                "default_permissions": (),
                "indexes": [
                    models.Index(condition=models.Q(("origen", "pendiente")), fields=["id"], name="pagina_sin_leer")
                ],
                "constraints": [models.UniqueConstraint(fields=("sha256", "numero"), name="pagina_unica")],
            },
        ),
        migrations.CreateModel(
            name="Segmento",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("inicio", carnaval.core.fields.SecondsField(decimal_places=3, max_digits=9, verbose_name="inicio")),
                (
                    "fin",
                    carnaval.core.fields.SecondsField(
                        blank=True, decimal_places=3, max_digits=9, null=True, verbose_name="fin"
                    ),
                ),
                ("titulo", models.CharField(blank=True, max_length=255, verbose_name="título")),
                ("resumen", models.TextField(blank=True, verbose_name="resumen")),
                (
                    "documento",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="segmentos",
                        to="archivo.documento",
                        verbose_name="documento",
                    ),
                ),
                (
                    "fichero",
                    models.ForeignKey(
                        blank=True,
                        help_text="Si hay varios, como las dos caras de una cinta. En blanco, el primero.",
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="segmentos",
                        to="medios.fichero",
                        verbose_name="fichero",
                    ),
                ),
                (
                    "letra",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="segmentos",
                        to="obras.letra",
                        verbose_name="letra",
                    ),
                ),
                (
                    "musica",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="segmentos",
                        to="obras.musica",
                        verbose_name="música",
                    ),
                ),
                (
                    "personas",
                    models.ManyToManyField(
                        blank=True, related_name="segmentos", to="entidades.persona", verbose_name="personas"
                    ),
                ),
                (
                    "temas",
                    models.ManyToManyField(
                        blank=True, related_name="segmentos", to="archivo.tema", verbose_name="temas"
                    ),
                ),
            ],
            options={
                "verbose_name": "segmento",
                "verbose_name_plural": "segmentos",
                "ordering": ["documento_id", "inicio", "id"],
            },
        ),
        migrations.AddConstraint(
            model_name="fichero",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("acceso", "embargo"), _negated=True), ("embargo_hasta__isnull", False), _connector="OR"
                ),
                name="embargo-con-fecha__fichero",
            ),
        ),
        migrations.AddConstraint(
            model_name="fichero",
            constraint=models.UniqueConstraint(fields=("documento", "sha256"), name="fichero-repetido__fichero"),
        ),
        migrations.AddConstraint(
            model_name="fichero",
            constraint=models.CheckConstraint(
                condition=models.Q(("sha256__regex", "^[0-9a-f]{64}$")), name="fichero-original__fichero"
            ),
        ),
        migrations.AddConstraint(
            model_name="segmento",
            constraint=models.CheckConstraint(
                condition=models.Q(("fin__gt", models.F("inicio"))), name="segmento-tiempos__segmento"
            ),
        ),
    ]
