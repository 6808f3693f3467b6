import django.db.models.deletion
from django.db import migrations, models

import carnaval.core.expressions


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("archivo", "0010_credits_places_objects"),
        ("entidades", "0007_plain_members"),
    ]

    operations = [
        migrations.CreateModel(
            name="Ingreso",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "numero",
                    models.CharField(
                        blank=True,
                        help_text="En blanco, el siguiente de su año: 2026/3.",
                        max_length=120,
                        verbose_name="número",
                    ),
                ),
                (
                    "tipo_ingreso",
                    models.CharField(
                        choices=[
                            ("donacion", "Donación"),
                            ("deposito", "Depósito"),
                            ("compra", "Compra"),
                            ("prestamo_para_copia", "Préstamo para copia"),
                            ("otro", "Otro"),
                        ],
                        max_length=30,
                        verbose_name="tipo de ingreso",
                    ),
                ),
                ("fecha", models.DateField(blank=True, null=True, verbose_name="fecha")),
                (
                    "descripcion",
                    models.TextField(
                        blank=True, help_text="«Dos álbumes de fotografías y 30 libretos».", verbose_name="qué ingresa"
                    ),
                ),
                (
                    "permiso",
                    models.TextField(
                        blank=True,
                        help_text="Lo que el cedente deja hacer, con sus palabras.",
                        verbose_name="permiso concedido",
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
                        verbose_name="acceso a las copias",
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
                    "linea_credito",
                    models.TextField(
                        blank=True,
                        help_text="Cómo quiere que se le cite. Será pública en sus documentos.",
                        verbose_name="línea de crédito",
                    ),
                ),
                (
                    "forma_ingreso",
                    models.TextField(
                        blank=True,
                        help_text="Será pública en sus documentos. En blanco, el tipo y la "
                        "fecha, sin el nombre del cedente.",
                        verbose_name="forma de ingreso",
                    ),
                ),
                ("devolver_el", models.DateField(blank=True, null=True, verbose_name="devolver el")),
                ("devuelto_el", models.DateField(blank=True, null=True, verbose_name="devuelto el")),
                ("observaciones", models.TextField(blank=True, verbose_name="observaciones")),
                (
                    "cedente",
                    models.ForeignKey(
                        blank=True,
                        help_text="Quien lo dona, deposita, vende o presta. Si solo consta por"
                        " esto, su ficha no es pública.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="ingresos",
                        to="entidades.entidad",
                        verbose_name="cedente",
                    ),
                ),
                (
                    "documentos",
                    models.ManyToManyField(
                        blank=True, related_name="ingresos", to="archivo.documento", verbose_name="documentos"
                    ),
                ),
            ],
            options={
                "verbose_name": "ingreso",
                "verbose_name_plural": "ingresos",
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("acceso", "embargo"), _negated=True),
                            ("embargo_hasta__isnull", False),
                            _connector="OR",
                        ),
                        name="embargo-con-fecha__ingreso",
                    ),
                    models.UniqueConstraint(
                        carnaval.core.expressions.Fold("numero"),
                        condition=models.Q(("numero", ""), _negated=True),
                        name="ingreso-numero-unico__ingreso",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("devolver_el__gte", models.F("fecha"))),
                        name="ingreso-fechas__ingreso__devolver_el",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("devuelto_el__gte", models.F("fecha"))),
                        name="ingreso-fechas__ingreso__devuelto_el",
                    ),
                ],
            },
        ),
    ]
