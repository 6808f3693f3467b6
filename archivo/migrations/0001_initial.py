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
            name="Documento",
            fields=[
                (
                    "id",
                    models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID"),
                ),
                (
                    "codigo_referencia",
                    models.CharField(
                        help_text="Único en el archivo. Incluye la signatura de cada obra y pieza vinculada.",
                        max_length=255,
                        verbose_name="código de referencia",
                    ),
                ),
                (
                    "titulo",
                    models.TextField(help_text="El que lleva el documento, o uno atribuido.", verbose_name="título"),
                ),
                (
                    "fechas",
                    models.TextField(
                        help_text="Como se conozcan: «6 de febrero de 1943», «1936-39», «ca. 1960» o «Sin fecha».",
                        verbose_name="fechas",
                    ),
                ),
                (
                    "nivel_descripcion",
                    models.CharField(
                        choices=[
                            ("fondo", "Fondo"),
                            ("coleccion", "Colección"),
                            ("subfondo", "Subfondo"),
                            ("serie", "Serie"),
                            ("subserie", "Subserie"),
                            ("unidad_documental_compuesta", "Unidad documental compuesta"),
                            ("unidad_documental_simple", "Unidad documental simple"),
                        ],
                        help_text="Unidad compuesta si recoge obras enteras; simple si recoge una pieza.",
                        max_length=40,
                        verbose_name="nivel de descripción",
                    ),
                ),
                (
                    "volumen_soporte",
                    models.TextField(
                        blank=True,
                        help_text="Cuánto hay y en qué material: «1 libreto de 24 páginas».",
                        verbose_name="volumen y soporte",
                    ),
                ),
                (
                    "productores",
                    models.TextField(
                        blank=True, help_text="Quién creó o reunió el documento.", verbose_name="productores"
                    ),
                ),
                (
                    "historia_institucional",
                    models.TextField(
                        blank=True,
                        help_text="Lo que conviene saber del productor para entenderlo.",
                        verbose_name="historia institucional o reseña biográfica",
                    ),
                ),
                (
                    "historia_archivistica",
                    models.TextField(
                        blank=True,
                        help_text="Por qué manos pasó antes de llegar al archivo.",
                        verbose_name="historia archivística",
                    ),
                ),
                (
                    "forma_ingreso",
                    models.TextField(
                        blank=True,
                        help_text="Cómo, cuándo y de quién llegó: donación, compra, depósito…",
                        verbose_name="forma de ingreso",
                    ),
                ),
                (
                    "alcance_contenido",
                    models.TextField(
                        blank=True,
                        help_text="Qué contiene y de qué trata, sin abreviaturas.",
                        verbose_name="alcance y contenido",
                    ),
                ),
                (
                    "valoracion",
                    models.TextField(
                        blank=True,
                        help_text="Qué se ha descartado o censurado, y qué se prevé conservar.",
                        verbose_name="valoración, selección y eliminación",
                    ),
                ),
                (
                    "nuevos_ingresos",
                    models.TextField(
                        blank=True,
                        help_text="Si se espera más material, cuánto y cuándo.",
                        verbose_name="nuevos ingresos",
                    ),
                ),
                (
                    "organizacion",
                    models.TextField(
                        blank=True, help_text="Cómo está ordenado por dentro.", verbose_name="organización"
                    ),
                ),
                (
                    "condiciones_acceso",
                    models.TextField(
                        blank=True,
                        help_text="Quién puede consultarlo, y qué normas lo limitan.",
                        verbose_name="condiciones de acceso",
                    ),
                ),
                (
                    "condiciones_reproduccion",
                    models.TextField(
                        blank=True,
                        help_text="Si se puede copiar y de quién son los derechos. Si no se sabe, dígalo.",
                        verbose_name="condiciones de reproducción",
                    ),
                ),
                (
                    "lengua",
                    models.TextField(
                        blank=True,
                        help_text="Idiomas y notaciones que usa, incluida la musical.",
                        verbose_name="lengua y escritura",
                    ),
                ),
                (
                    "caracteristicas_fisicas",
                    models.TextField(
                        blank=True,
                        help_text="Su estado, y el aparato o programa que hace falta.",
                        verbose_name="características físicas y requisitos técnicos",
                    ),
                ),
                (
                    "instrumentos_descripcion",
                    models.TextField(
                        blank=True,
                        help_text="Inventarios, catálogos o registros en los que figura.",
                        verbose_name="instrumentos de descripción",
                    ),
                ),
                (
                    "localizacion_originales",
                    models.TextField(
                        blank=True,
                        help_text="Si es una copia, dónde está el original.",
                        verbose_name="existencia y localización de los originales",
                    ),
                ),
                (
                    "localizacion_copias",
                    models.TextField(
                        blank=True,
                        help_text="Qué copias hay, y dónde.",
                        verbose_name="existencia y localización de copias",
                    ),
                ),
                (
                    "unidades_relacionadas",
                    models.TextField(
                        blank=True,
                        help_text="Otros documentos que lo completan, aquí o en otro archivo.",
                        verbose_name="unidades de descripción relacionadas",
                    ),
                ),
                (
                    "nota_publicaciones",
                    models.TextField(
                        blank=True,
                        help_text="Libros, artículos o tesis que lo usan o lo estudian.",
                        verbose_name="nota de publicaciones",
                    ),
                ),
                (
                    "notas",
                    models.TextField(
                        blank=True, help_text="Lo que no cabe en ningún otro elemento.", verbose_name="notas"
                    ),
                ),
                (
                    "nota_archivero",
                    models.TextField(
                        blank=True,
                        help_text="Quién lo describió, y con qué fuentes.",
                        verbose_name="nota del archivero",
                    ),
                ),
                (
                    "reglas_normas",
                    models.TextField(
                        blank=True,
                        help_text="Las que sigue esta descripción, como ISAD(G).",
                        verbose_name="reglas o normas",
                    ),
                ),
                (
                    "fechas_descripcion",
                    models.TextField(
                        blank=True,
                        help_text="Cuándo se redactó y cuándo se revisó.",
                        verbose_name="fechas de la descripción",
                    ),
                ),
                (
                    "anio_desde",
                    models.IntegerField(
                        blank=True, db_index=True, editable=False, null=True, verbose_name="desde el año"
                    ),
                ),
                (
                    "anio_hasta",
                    models.IntegerField(blank=True, editable=False, null=True, verbose_name="hasta el año"),
                ),
                (
                    "tipo_documento",
                    models.CharField(
                        choices=[
                            ("texto", "Texto"),
                            ("imagen", "Imagen"),
                            ("audio", "Audio"),
                            ("video", "Vídeo"),
                            ("expediente", "Expediente"),
                            ("serie", "Serie"),
                            ("fondo", "Fondo"),
                            ("coleccion", "Colección"),
                            ("otro", "Otro"),
                        ],
                        max_length=20,
                        verbose_name="tipo de documento",
                    ),
                ),
                (
                    "tipo_soporte",
                    models.CharField(
                        choices=[
                            ("no_disponible", "No disponible"),
                            ("papel", "Papel"),
                            ("libro", "Libro"),
                            ("electronico", "Electrónico"),
                            ("fotografia", "Fotografía"),
                            ("negativo", "Negativo"),
                            ("casete", "Casete"),
                            ("cd", "CD"),
                            ("vinilo_sp", "Vinilo SP"),
                            ("vinilo_lp", "Vinilo LP"),
                            ("vhs", "VHS"),
                            ("dvd", "DVD"),
                            ("otro", "Otro"),
                            ("desconocido", "Desconocido"),
                        ],
                        default="no_disponible",
                        help_text="«No disponible» mientras el archivo no tenga el documento ni sepa dónde está.",
                        max_length=20,
                        verbose_name="tipo de soporte",
                    ),
                ),
                ("ubicacion", models.CharField(blank=True, max_length=255, verbose_name="ubicación")),
                ("deposito", models.CharField(blank=True, max_length=120, verbose_name="depósito")),
                ("estante", models.CharField(blank=True, max_length=120, verbose_name="estante")),
                ("contenedor", models.CharField(blank=True, max_length=120, verbose_name="contenedor")),
                ("url", models.CharField(blank=True, max_length=2000, verbose_name="URL")),
                (
                    "publicado",
                    models.BooleanField(
                        default=True,
                        help_text="Si lo desmarca, se oculta al público con todo lo que contiene.",
                        verbose_name="publicado",
                    ),
                ),
            ],
            options={
                "verbose_name": "documento",
                "verbose_name_plural": "documentos",
            },
        ),
        migrations.CreateModel(
            name="Descriptor",
            fields=[
                (
                    "id",
                    models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID"),
                ),
                ("nombre", models.CharField(max_length=200, verbose_name="nombre")),
            ],
            options={
                "verbose_name": "descriptor",
                "verbose_name_plural": "descriptores",
                "ordering": [carnaval.core.expressions.SortKey("nombre")],
                "abstract": False,
                "constraints": [
                    models.UniqueConstraint(carnaval.core.expressions.Fold("nombre"), name="termino-unico__descriptor")
                ],
            },
        ),
        migrations.CreateModel(
            name="GestionDocumento",
            fields=[
                (
                    "documento",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="gestion",
                        serialize=False,
                        to="archivo.documento",
                    ),
                ),
                ("esta_descrito", models.BooleanField(default=False, verbose_name="está descrito")),
                ("esta_digitalizado", models.BooleanField(default=False, verbose_name="está digitalizado")),
                ("en_deposito", models.BooleanField(default=False, verbose_name="en depósito")),
                ("observaciones", models.TextField(blank=True, verbose_name="observaciones de gestión")),
            ],
            options={
                "verbose_name": "gestión del documento",
                "verbose_name_plural": "gestión de los documentos",
                "default_permissions": (),
            },
        ),
        migrations.AddField(
            model_name="documento",
            name="descriptores",
            field=models.ManyToManyField(
                blank=True, related_name="documentos", to="archivo.descriptor", verbose_name="descriptores"
            ),
        ),
        migrations.AddField(
            model_name="documento",
            name="padre",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="hijos",
                to="archivo.documento",
                verbose_name="unidad superior",
            ),
        ),
        migrations.CreateModel(
            name="DepositoLegal",
            fields=[
                (
                    "id",
                    models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID"),
                ),
                ("deposito_legal", models.CharField(max_length=120, verbose_name="depósito legal")),
                ("edicion", models.CharField(blank=True, max_length=120, verbose_name="edición")),
                ("anio", models.CharField(blank=True, max_length=40, verbose_name="año")),
                (
                    "generador",
                    models.CharField(
                        blank=True,
                        help_text="Editorial, imprenta o productora.",
                        max_length=255,
                        verbose_name="generador",
                    ),
                ),
                (
                    "orden",
                    carnaval.core.fields.OrdinalField(
                        blank=True, help_text="En blanco, va al final.", verbose_name="orden"
                    ),
                ),
                (
                    "documento",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="depositos_legales",
                        to="archivo.documento",
                        verbose_name="documento",
                    ),
                ),
            ],
            options={
                "verbose_name": "depósito legal",
                "verbose_name_plural": "depósitos legales",
                "ordering": ["documento_id", "orden", "id"],
            },
        ),
        migrations.CreateModel(
            name="CodigoAnterior",
            fields=[
                (
                    "id",
                    models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID"),
                ),
                ("codigo", models.CharField(max_length=255, verbose_name="código")),
                (
                    "documento",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="codigos_anteriores",
                        to="archivo.documento",
                    ),
                ),
            ],
            options={
                "verbose_name": "código anterior",
                "verbose_name_plural": "códigos anteriores",
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Tema",
            fields=[
                (
                    "id",
                    models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID"),
                ),
                ("nombre", models.CharField(max_length=200, verbose_name="nombre")),
                ("descripcion", models.TextField(blank=True, verbose_name="descripción")),
            ],
            options={
                "verbose_name": "tema",
                "verbose_name_plural": "temas",
                "ordering": [carnaval.core.expressions.SortKey("nombre")],
                "abstract": False,
                "constraints": [
                    models.UniqueConstraint(carnaval.core.expressions.Fold("nombre"), name="termino-unico__tema")
                ],
            },
        ),
        migrations.AddIndex(
            model_name="documento",
            index=models.Index(carnaval.core.expressions.SortKey("titulo"), name="documento_orden_titulo"),
        ),
        migrations.AddIndex(
            model_name="documento",
            index=models.Index(carnaval.core.expressions.SortKey("codigo_referencia"), name="documento_orden_codigo"),
        ),
        migrations.AddIndex(
            model_name="documento",
            index=models.Index(condition=models.Q(("publicado", False)), fields=["id"], name="documento_sin_publicar"),
        ),
        migrations.AddConstraint(
            model_name="documento",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    django.db.models.lookups.Exact(carnaval.core.expressions.Fold("codigo_referencia"), ""),
                    _negated=True,
                ),
                name="documento-obligatorios__documento__codigo_referencia",
            ),
        ),
        migrations.AddConstraint(
            model_name="documento",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    django.db.models.lookups.Exact(carnaval.core.expressions.Fold("titulo"), ""),
                    _negated=True,
                ),
                name="documento-obligatorios__documento__titulo",
            ),
        ),
        migrations.AddConstraint(
            model_name="documento",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    django.db.models.lookups.Exact(carnaval.core.expressions.Fold("fechas"), ""),
                    _negated=True,
                ),
                name="documento-obligatorios__documento__fechas",
            ),
        ),
        migrations.AddConstraint(
            model_name="documento",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    django.db.models.lookups.Exact(carnaval.core.expressions.Fold("nivel_descripcion"), ""),
                    _negated=True,
                ),
                name="documento-obligatorios__documento__nivel_descripcion",
            ),
        ),
        migrations.AddConstraint(
            model_name="documento",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    django.db.models.lookups.Exact(carnaval.core.expressions.Fold("tipo_documento"), ""),
                    _negated=True,
                ),
                name="documento-obligatorios__documento__tipo_documento",
            ),
        ),
        migrations.AddConstraint(
            model_name="documento",
            constraint=models.UniqueConstraint(
                carnaval.core.expressions.Fold("codigo_referencia"), name="codigo-unico__documento"
            ),
        ),
        migrations.AddConstraint(
            model_name="documento",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("tipo_soporte", "no_disponible"),
                    models.Q(
                        django.db.models.lookups.Exact(carnaval.core.expressions.Fold("ubicacion"), ""),
                        _negated=True,
                    ),
                    models.Q(
                        django.db.models.lookups.Exact(carnaval.core.expressions.Fold("deposito"), ""),
                        _negated=True,
                    ),
                    models.Q(
                        django.db.models.lookups.Exact(carnaval.core.expressions.Fold("estante"), ""),
                        _negated=True,
                    ),
                    models.Q(
                        django.db.models.lookups.Exact(carnaval.core.expressions.Fold("contenedor"), ""),
                        _negated=True,
                    ),
                    models.Q(
                        django.db.models.lookups.Exact(carnaval.core.expressions.Fold("url"), ""),
                        _negated=True,
                    ),
                    _connector="OR",
                ),
                name="documento-localizado__documento__sin_lugar",
            ),
        ),
        migrations.AddConstraint(
            model_name="documento",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("tipo_soporte", "no_disponible"), _negated=True),
                    models.Q(
                        models.Q(
                            django.db.models.lookups.Exact(carnaval.core.expressions.Fold("ubicacion"), ""),
                            _negated=True,
                        ),
                        models.Q(
                            django.db.models.lookups.Exact(carnaval.core.expressions.Fold("deposito"), ""),
                            _negated=True,
                        ),
                        models.Q(
                            django.db.models.lookups.Exact(carnaval.core.expressions.Fold("estante"), ""),
                            _negated=True,
                        ),
                        models.Q(
                            django.db.models.lookups.Exact(carnaval.core.expressions.Fold("contenedor"), ""),
                            _negated=True,
                        ),
                        models.Q(
                            django.db.models.lookups.Exact(carnaval.core.expressions.Fold("url"), ""),
                            _negated=True,
                        ),
                        _connector="OR",
                        _negated=True,
                    ),
                    _connector="OR",
                ),
                name="documento-localizado__documento__sin_soporte",
            ),
        ),
        migrations.AddConstraint(
            model_name="depositolegal",
            constraint=models.UniqueConstraint(
                carnaval.core.expressions.Words("deposito_legal"), name="deposito-legal-unico__depositolegal"
            ),
        ),
        migrations.AddConstraint(
            model_name="codigoanterior",
            constraint=models.UniqueConstraint(
                carnaval.core.expressions.Fold("codigo"), name="codigo-unico__codigoanterior"
            ),
        ),
    ]
