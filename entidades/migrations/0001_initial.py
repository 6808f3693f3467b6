import django.db.models.deletion
import django.db.models.lookups
from django.db import migrations, models

import carnaval.core.expressions
import carnaval.core.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [("core", "0001_functions")]

    operations = [
        migrations.CreateModel(
            name="Entidad",
            fields=[
                (
                    "id",
                    models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID"),
                ),
                (
                    "tipo_entidad",
                    models.CharField(
                        choices=[
                            ("persona", "Persona"),
                            ("empresa", "Empresa"),
                            ("agrupacion", "Agrupación"),
                        ],
                        editable=False,
                        max_length=20,
                        verbose_name="tipo de entidad",
                    ),
                ),
            ],
            options={
                "verbose_name": "entidad",
                "verbose_name_plural": "entidades",
            },
        ),
        migrations.CreateModel(
            name="AgrupacionAnio",
            fields=[
                (
                    "id",
                    models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID"),
                ),
                ("nombre", models.CharField(max_length=255, verbose_name="nombre")),
                ("anio", models.IntegerField(db_index=True, verbose_name="año")),
                ("submodalidad", models.CharField(blank=True, max_length=120, verbose_name="submodalidad")),
                (
                    "categoria",
                    models.CharField(
                        choices=[
                            ("infantil", "Infantil"),
                            ("juvenil", "Juvenil"),
                            ("junior", "Júnior"),
                            ("adultos", "Adultos"),
                        ],
                        max_length=20,
                        verbose_name="categoría",
                    ),
                ),
                (
                    "composicion",
                    models.CharField(
                        choices=[
                            ("desconocida", "Desconocida"),
                            ("femenina", "Femenina"),
                            ("masculina", "Masculina"),
                            ("mixta", "Mixta"),
                        ],
                        default="desconocida",
                        max_length=20,
                        verbose_name="composición",
                    ),
                ),
                (
                    "num_componentes",
                    carnaval.core.fields.CountField(blank=True, null=True, verbose_name="número de componentes"),
                ),
                (
                    "presupuesto",
                    carnaval.core.fields.AmountField(
                        blank=True, decimal_places=2, max_digits=14, null=True, verbose_name="presupuesto"
                    ),
                ),
                (
                    "lugar_ensayo",
                    models.CharField(blank=True, max_length=255, verbose_name="lugar de ensayo"),
                ),
                ("observaciones", models.TextField(blank=True, verbose_name="observaciones")),
                (
                    "homonimo",
                    models.BooleanField(
                        default=False,
                        help_text="Otra agrupación, de otro año, se llamó igual.",
                        verbose_name="homónimo",
                    ),
                ),
                (
                    "anunciada",
                    models.BooleanField(
                        default=False,
                        help_text="Se ha inscrito para el año que viene.",
                        verbose_name="anunciada",
                    ),
                ),
            ],
            options={
                "verbose_name": "agrupación de un año",
                "verbose_name_plural": "agrupaciones por año",
            },
        ),
        migrations.CreateModel(
            name="Actividad",
            fields=[
                (
                    "id",
                    models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID"),
                ),
                ("nombre", models.CharField(max_length=200, verbose_name="nombre")),
            ],
            options={
                "verbose_name": "actividad",
                "verbose_name_plural": "actividades",
                "ordering": [carnaval.core.expressions.SortKey("nombre")],
                "abstract": False,
                "constraints": [
                    models.UniqueConstraint(carnaval.core.expressions.Fold("nombre"), name="termino-unico__actividad")
                ],
            },
        ),
        migrations.CreateModel(
            name="Agrupacion",
            fields=[
                (
                    "entidad_ptr",
                    models.OneToOneField(
                        auto_created=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        parent_link=True,
                        primary_key=True,
                        serialize=False,
                        to="entidades.entidad",
                    ),
                ),
                (
                    "alias",
                    models.CharField(
                        blank=True,
                        help_text="Cómo se conoce al grupo de un año para otro.",
                        max_length=200,
                        verbose_name="alias",
                    ),
                ),
                (
                    "localidad",
                    models.CharField(
                        help_text="Si no se sabe, «Desconocida».", max_length=120, verbose_name="localidad"
                    ),
                ),
                (
                    "provincia",
                    models.CharField(
                        help_text="Si no se sabe, «Desconocida».", max_length=120, verbose_name="provincia"
                    ),
                ),
                ("contacto", models.TextField(blank=True, verbose_name="contacto")),
                ("observaciones", models.TextField(blank=True, verbose_name="observaciones")),
            ],
            options={
                "verbose_name": "agrupación",
                "verbose_name_plural": "agrupaciones",
            },
            bases=("entidades.entidad", models.Model),
        ),
        migrations.CreateModel(
            name="Persona",
            fields=[
                (
                    "entidad_ptr",
                    models.OneToOneField(
                        auto_created=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        parent_link=True,
                        primary_key=True,
                        serialize=False,
                        to="entidades.entidad",
                    ),
                ),
                ("nombre", models.CharField(blank=True, max_length=200, verbose_name="nombre")),
                ("apellido1", models.CharField(blank=True, max_length=120, verbose_name="primer apellido")),
                ("apellido2", models.CharField(blank=True, max_length=120, verbose_name="segundo apellido")),
                ("alias", models.CharField(blank=True, max_length=200, verbose_name="alias")),
                (
                    "identidad_incompleta",
                    models.BooleanField(
                        default=False,
                        help_text="Márquelo si solo se conoce un apodo, o un nombre sin los dos apellidos.",
                        verbose_name="identidad incompleta",
                    ),
                ),
                ("dni", models.CharField(blank=True, max_length=30, verbose_name="DNI")),
                ("telefono", models.CharField(blank=True, max_length=120, verbose_name="teléfono")),
                ("domicilio", models.CharField(blank=True, max_length=255, verbose_name="domicilio")),
                ("localidad", models.CharField(blank=True, max_length=120, verbose_name="localidad")),
                ("provincia", models.CharField(blank=True, max_length=120, verbose_name="provincia")),
                ("cp", models.CharField(blank=True, max_length=12, verbose_name="código postal")),
                ("profesion", models.CharField(blank=True, max_length=200, verbose_name="profesión")),
                ("fec_nac", models.DateField(blank=True, null=True, verbose_name="fecha de nacimiento")),
                (
                    "loc_nac",
                    models.CharField(blank=True, max_length=120, verbose_name="localidad de nacimiento"),
                ),
                (
                    "prov_nac",
                    models.CharField(blank=True, max_length=120, verbose_name="provincia de nacimiento"),
                ),
                ("historia", models.TextField(blank=True, verbose_name="historia")),
                ("observaciones", models.TextField(blank=True, verbose_name="observaciones")),
            ],
            options={
                "verbose_name": "persona",
                "verbose_name_plural": "personas",
            },
            bases=("entidades.entidad", models.Model),
        ),
        migrations.CreateModel(
            name="GestionInformacion",
            fields=[
                (
                    "agrupacion_anio",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="gestion",
                        serialize=False,
                        to="entidades.agrupacionanio",
                    ),
                ),
                ("en_prensa", models.BooleanField(default=False, verbose_name="consta en prensa")),
                (
                    "en_documento_oficial",
                    models.BooleanField(default=False, verbose_name="consta en un documento oficial"),
                ),
                ("fuentes", models.TextField(blank=True, verbose_name="fuentes")),
                ("observaciones", models.TextField(blank=True, verbose_name="observaciones de gestión")),
            ],
            options={
                "verbose_name": "gestión de la información",
                "verbose_name_plural": "gestión de la información",
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Instrumento",
            fields=[
                (
                    "id",
                    models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID"),
                ),
                ("nombre", models.CharField(max_length=200, verbose_name="nombre")),
            ],
            options={
                "verbose_name": "instrumento",
                "verbose_name_plural": "instrumentos",
                "ordering": [carnaval.core.expressions.SortKey("nombre")],
                "abstract": False,
                "constraints": [
                    models.UniqueConstraint(carnaval.core.expressions.Fold("nombre"), name="termino-unico__instrumento")
                ],
            },
        ),
        migrations.CreateModel(
            name="Modalidad",
            fields=[
                (
                    "id",
                    models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID"),
                ),
                ("nombre", models.CharField(max_length=200, verbose_name="nombre")),
            ],
            options={
                "verbose_name": "modalidad",
                "verbose_name_plural": "modalidades",
                "ordering": [carnaval.core.expressions.SortKey("nombre")],
                "abstract": False,
                "constraints": [
                    models.UniqueConstraint(carnaval.core.expressions.Fold("nombre"), name="termino-unico__modalidad")
                ],
            },
        ),
        migrations.AddField(
            model_name="agrupacionanio",
            name="modalidad",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="agrupaciones_anio",
                to="entidades.modalidad",
                verbose_name="modalidad",
            ),
        ),
        migrations.CreateModel(
            name="Rol",
            fields=[
                (
                    "id",
                    models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID"),
                ),
                (
                    "tipo_rol",
                    models.CharField(
                        choices=[("cargo", "Cargo"), ("voz", "Voz"), ("orquesta", "Orquesta")],
                        max_length=20,
                        verbose_name="tipo de rol",
                    ),
                ),
                (
                    "tipo_cargo",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("director", "Director"),
                            ("representante_legal", "Representante legal"),
                            ("colaborador", "Colaborador"),
                            ("relaciones_publicas", "Relaciones públicas"),
                            ("postulante", "Postulante"),
                        ],
                        max_length=30,
                        verbose_name="tipo de cargo",
                    ),
                ),
                (
                    "tipo_voz",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("tenor", "Tenor"),
                            ("bajo", "Bajo"),
                            ("segunda", "Segunda"),
                            ("octavilla", "Octavilla"),
                            ("contralto", "Contralto"),
                            ("baritono", "Barítono"),
                        ],
                        max_length=20,
                        verbose_name="tipo de voz",
                    ),
                ),
                ("observaciones", models.TextField(blank=True, verbose_name="observaciones")),
                (
                    "agrupacion_anio",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="roles",
                        to="entidades.agrupacionanio",
                        verbose_name="agrupación",
                    ),
                ),
                (
                    "instrumento",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="roles",
                        to="entidades.instrumento",
                        verbose_name="instrumento",
                    ),
                ),
                (
                    "persona",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="roles",
                        to="entidades.persona",
                        verbose_name="persona",
                    ),
                ),
            ],
            options={
                "verbose_name": "rol",
                "verbose_name_plural": "roles",
            },
        ),
        migrations.CreateModel(
            name="Cargo",
            fields=[],
            options={
                "verbose_name": "cargo",
                "verbose_name_plural": "cargos",
                "proxy": True,
                "default_permissions": (),
                "indexes": [],
                "constraints": [],
            },
            bases=("entidades.rol", models.Model),
        ),
        migrations.CreateModel(
            name="Orquesta",
            fields=[],
            options={
                "verbose_name": "instrumentista",
                "verbose_name_plural": "orquesta",
                "proxy": True,
                "default_permissions": (),
                "indexes": [],
                "constraints": [],
            },
            bases=("entidades.rol", models.Model),
        ),
        migrations.CreateModel(
            name="Voz",
            fields=[],
            options={
                "verbose_name": "voz",
                "verbose_name_plural": "voces",
                "proxy": True,
                "default_permissions": (),
                "indexes": [],
                "constraints": [],
            },
            bases=("entidades.rol", models.Model),
        ),
        migrations.CreateModel(
            name="UsoInstrumento",
            fields=[
                (
                    "id",
                    models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID"),
                ),
                ("total", carnaval.core.fields.CountField(blank=True, null=True, verbose_name="total")),
                (
                    "agrupacion_anio",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="usos_instrumento",
                        to="entidades.agrupacionanio",
                        verbose_name="agrupación",
                    ),
                ),
                (
                    "instrumento",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="usos",
                        to="entidades.instrumento",
                        verbose_name="instrumento",
                    ),
                ),
            ],
            options={
                "verbose_name": "total de un instrumento",
                "verbose_name_plural": "totales de instrumentos",
            },
        ),
        migrations.AddField(
            model_name="agrupacionanio",
            name="agrupacion",
            field=models.ForeignKey(
                help_text="El grupo que sigue de un año para otro. Búsquelo por su alias o por un nombre anterior.",
                on_delete=django.db.models.deletion.PROTECT,
                related_name="anios",
                to="entidades.agrupacion",
                verbose_name="agrupación",
            ),
        ),
        migrations.CreateModel(
            name="Empresa",
            fields=[
                (
                    "entidad_ptr",
                    models.OneToOneField(
                        auto_created=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        parent_link=True,
                        primary_key=True,
                        serialize=False,
                        to="entidades.entidad",
                    ),
                ),
                ("nombre", models.CharField(max_length=255, verbose_name="nombre")),
                ("localidad", models.CharField(max_length=120, verbose_name="localidad")),
                ("provincia", models.CharField(max_length=120, verbose_name="provincia")),
                ("cif", models.CharField(blank=True, max_length=30, verbose_name="CIF")),
                ("domicilio", models.CharField(blank=True, max_length=255, verbose_name="domicilio")),
                ("telefono", models.CharField(blank=True, max_length=120, verbose_name="teléfono")),
                ("contacto", models.TextField(blank=True, verbose_name="contacto")),
                (
                    "actividades",
                    models.ManyToManyField(
                        blank=True,
                        related_name="empresas",
                        to="entidades.actividad",
                        verbose_name="actividades",
                    ),
                ),
            ],
            options={
                "verbose_name": "empresa",
                "verbose_name_plural": "empresas",
            },
            bases=("entidades.entidad", models.Model),
        ),
        migrations.AddConstraint(
            model_name="persona",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(
                        models.Q(
                            django.db.models.lookups.Exact(carnaval.core.expressions.Fold("nombre"), ""),
                            _negated=True,
                        ),
                        models.Q(
                            django.db.models.lookups.Exact(carnaval.core.expressions.Fold("apellido1"), ""),
                            _negated=True,
                        ),
                        models.Q(
                            models.Q(
                                django.db.models.lookups.Exact(carnaval.core.expressions.Fold("apellido2"), ""),
                                _negated=True,
                            ),
                            models.Q(
                                django.db.models.lookups.Exact(carnaval.core.expressions.Fold("domicilio"), ""),
                                _negated=True,
                            ),
                            _connector="OR",
                        ),
                    ),
                    models.Q(
                        ("identidad_incompleta", True),
                        models.Q(
                            models.Q(
                                django.db.models.lookups.Exact(carnaval.core.expressions.Fold("nombre"), ""),
                                _negated=True,
                            ),
                            models.Q(
                                django.db.models.lookups.Exact(carnaval.core.expressions.Fold("alias"), ""),
                                _negated=True,
                            ),
                            _connector="OR",
                        ),
                    ),
                    _connector="OR",
                ),
                name="persona-identificable__persona",
            ),
        ),
        migrations.AddConstraint(
            model_name="persona",
            constraint=models.UniqueConstraint(
                carnaval.core.expressions.IdentifierKey("dni"),
                condition=models.Q(
                    django.db.models.lookups.Exact(carnaval.core.expressions.IdentifierKey("dni"), ""),
                    _negated=True,
                ),
                name="persona-dni-unico__persona",
            ),
        ),
        migrations.AddConstraint(
            model_name="gestioninformacion",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("en_documento_oficial", False), ("en_prensa", False)),
                    models.Q(
                        django.db.models.lookups.Exact(carnaval.core.expressions.Fold("fuentes"), ""),
                        _negated=True,
                    ),
                    _connector="OR",
                ),
                name="gestion-fuentes__gestioninformacion",
            ),
        ),
        migrations.AddConstraint(
            model_name="usoinstrumento",
            constraint=models.UniqueConstraint(
                fields=("agrupacion_anio", "instrumento"), name="uso-unico__usoinstrumento"
            ),
        ),
        migrations.AddIndex(
            model_name="agrupacionanio",
            index=models.Index(carnaval.core.expressions.SortKey("nombre"), name="agrupacionanio_orden"),
        ),
        migrations.AddConstraint(
            model_name="agrupacionanio",
            constraint=models.UniqueConstraint(
                carnaval.core.expressions.Fold("nombre"),
                condition=models.Q(("homonimo", False)),
                name="agrupacion-nombre-unico__agrupacionanio",
            ),
        ),
        migrations.AddConstraint(
            model_name="agrupacionanio",
            constraint=models.UniqueConstraint(
                carnaval.core.expressions.Fold("nombre"),
                models.F("anio"),
                name="agrupacion-nombre-unico__agrupacionanio__anio",
            ),
        ),
        migrations.AddConstraint(
            model_name="empresa",
            constraint=models.UniqueConstraint(
                carnaval.core.expressions.IdentifierKey("cif"),
                condition=models.Q(
                    django.db.models.lookups.Exact(carnaval.core.expressions.IdentifierKey("cif"), ""),
                    _negated=True,
                ),
                name="empresa-cif-unico__empresa",
            ),
        ),
        migrations.AddConstraint(
            model_name="empresa",
            constraint=models.UniqueConstraint(
                carnaval.core.expressions.Fold("nombre"),
                carnaval.core.expressions.Fold("localidad"),
                carnaval.core.expressions.Fold("provincia"),
                name="empresa-unica__empresa",
            ),
        ),
        migrations.AddConstraint(
            model_name="rol",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(
                        ("instrumento", None),
                        ("tipo_rol", "cargo"),
                        ("tipo_voz", ""),
                        models.Q(("tipo_cargo", ""), _negated=True),
                    ),
                    models.Q(
                        ("instrumento", None),
                        ("tipo_cargo", ""),
                        ("tipo_rol", "voz"),
                        models.Q(("tipo_voz", ""), _negated=True),
                    ),
                    models.Q(
                        ("instrumento__isnull", False),
                        ("tipo_cargo", ""),
                        ("tipo_rol", "orquesta"),
                        ("tipo_voz", ""),
                    ),
                    _connector="OR",
                ),
                name="rol-subtipo__rol",
            ),
        ),
        migrations.AddConstraint(
            model_name="rol",
            constraint=models.UniqueConstraint(
                condition=models.Q(("tipo_rol", "cargo"), _negated=True),
                fields=("agrupacion_anio", "persona"),
                name="rol-unico__rol",
            ),
        ),
        migrations.AddConstraint(
            model_name="rol",
            constraint=models.UniqueConstraint(
                condition=models.Q(("tipo_rol", "cargo")),
                fields=("agrupacion_anio", "persona", "tipo_cargo"),
                name="cargo-unico__rol",
            ),
        ),
    ]
