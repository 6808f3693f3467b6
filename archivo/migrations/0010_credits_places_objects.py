import django.db.models.deletion
import django.db.models.lookups
from django.db import migrations, models

import carnaval.core.expressions
import carnaval.core.fields


class Migration(migrations.Migration):
    dependencies = [
        ("archivo", "0009_other_identifiers"),
        ("entidades", "0007_plain_members"),
    ]

    operations = [
        migrations.AddField(
            model_name="documento",
            name="linea_credito",
            field=models.TextField(
                blank=True,
                db_default="",
                default="",
                help_text="La mención que se pone al mostrarlo o reproducirlo, como "
                "«Colección particular». Es pública.",
                verbose_name="línea de crédito",
            ),
        ),
        migrations.AddField(
            model_name="documento",
            name="materiales",
            field=models.TextField(
                blank=True,
                db_default="",
                default="",
                help_text="De un objeto: «raso, cartón y plumas».",
                verbose_name="materiales",
            ),
        ),
        migrations.AddField(
            model_name="documento",
            name="medidas",
            field=models.TextField(
                blank=True,
                db_default="",
                default="",
                help_text="De un objeto: «140 cm de alto», «talla 52».",
                verbose_name="medidas",
            ),
        ),
        migrations.AlterField(
            model_name="documento",
            name="tipo_documento",
            field=models.CharField(
                choices=[
                    ("texto", "Texto"),
                    ("imagen", "Imagen"),
                    ("audio", "Audio"),
                    ("video", "Vídeo"),
                    ("objeto", "Objeto"),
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
        migrations.AlterField(
            model_name="documento",
            name="tipo_soporte",
            field=models.CharField(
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
                    ("objeto", "Objeto"),
                    ("otro", "Otro"),
                    ("desconocido", "Desconocido"),
                ],
                default="no_disponible",
                help_text="«No disponible» mientras el archivo no tenga el documento ni sepa dónde está.",
                max_length=20,
                verbose_name="tipo de soporte",
            ),
        ),
        migrations.CreateModel(
            name="Funcion",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("nombre", models.CharField(max_length=200, verbose_name="nombre")),
                (
                    "variantes",
                    carnaval.core.fields.NamesField(
                        blank=True,
                        db_default="",
                        default="",
                        help_text="Otras formas del nombre, una en cada línea. Valen para buscar y para importar.",
                        verbose_name="variantes",
                    ),
                ),
                (
                    "codigo",
                    models.CharField(
                        blank=True,
                        db_default="",
                        default="",
                        help_text="Sus tres letras en la lista de funciones de MARC, como «pht». "
                        "Sirve para importar y exportar.",
                        max_length=3,
                        verbose_name="código MARC",
                    ),
                ),
            ],
            options={
                "verbose_name": "función",
                "verbose_name_plural": "funciones",
                "ordering": [carnaval.core.expressions.SortKey("nombre")],
                "abstract": False,
                "constraints": [
                    models.UniqueConstraint(carnaval.core.expressions.Fold("nombre"), name="termino-unico__funcion")
                ],
            },
        ),
        migrations.CreateModel(
            name="Lugar",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("nombre", models.CharField(max_length=200, verbose_name="nombre")),
                ("descripcion", models.TextField(blank=True, db_default="", default="", verbose_name="descripción")),
                (
                    "variantes",
                    carnaval.core.fields.NamesField(
                        blank=True,
                        db_default="",
                        default="",
                        help_text="Uno en cada línea. Quien escriba, busque o importe uno "
                        "de ellos llega a este término.",
                        verbose_name="sinónimos",
                    ),
                ),
                (
                    "uri",
                    models.CharField(
                        blank=True,
                        db_default="",
                        default="",
                        help_text="Su identificador en el tesauro del que procede, si viene de uno.",
                        max_length=2000,
                        verbose_name="URI",
                    ),
                ),
                (
                    "generales",
                    models.ManyToManyField(
                        blank=True,
                        help_text="Quien busque uno de ellos encontrará también lo de este.",
                        related_name="especificos",
                        to="archivo.lugar",
                        verbose_name="términos generales",
                    ),
                ),
                (
                    "relacionados",
                    models.ManyToManyField(
                        blank=True,
                        help_text="Basta anotarlo en uno de los dos.",
                        related_name="relacionado_con",
                        to="archivo.lugar",
                        verbose_name="términos relacionados",
                    ),
                ),
            ],
            options={
                "verbose_name": "lugar",
                "verbose_name_plural": "lugares",
                "ordering": [carnaval.core.expressions.SortKey("nombre")],
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="documento",
            name="lugares",
            field=models.ManyToManyField(
                blank=True, related_name="documentos", to="archivo.lugar", verbose_name="lugares"
            ),
        ),
        migrations.CreateModel(
            name="NotaConservacion",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("fecha", models.DateField(verbose_name="fecha")),
                (
                    "estado",
                    models.CharField(
                        blank=True,
                        choices=[("bueno", "Bueno"), ("regular", "Regular"), ("malo", "Malo")],
                        max_length=20,
                        verbose_name="estado",
                    ),
                ),
                (
                    "nota",
                    models.TextField(
                        blank=True, help_text="Los daños que tiene, o lo que se le ha hecho.", verbose_name="nota"
                    ),
                ),
                (
                    "documento",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="notas_conservacion",
                        to="archivo.documento",
                        verbose_name="documento",
                    ),
                ),
            ],
            options={
                "verbose_name": "nota de conservación",
                "verbose_name_plural": "notas de conservación",
                "ordering": ["documento_id", "fecha", "id"],
            },
        ),
        migrations.CreateModel(
            name="Credito",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "documento",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="creditos",
                        to="archivo.documento",
                        verbose_name="documento",
                    ),
                ),
                (
                    "entidad",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="creditos",
                        to="entidades.entidad",
                        verbose_name="entidad",
                    ),
                ),
                (
                    "funcion",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="creditos",
                        to="archivo.funcion",
                        verbose_name="función",
                    ),
                ),
            ],
            options={
                "verbose_name": "crédito",
                "verbose_name_plural": "créditos",
                "constraints": [
                    models.UniqueConstraint(fields=("documento", "entidad", "funcion"), name="credito-unico__credito")
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="lugar",
            constraint=models.UniqueConstraint(carnaval.core.expressions.Fold("nombre"), name="termino-unico__lugar"),
        ),
        migrations.AddConstraint(
            model_name="notaconservacion",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(
                        django.db.models.lookups.Exact(carnaval.core.expressions.Fold("estado"), ""), _negated=True
                    ),
                    models.Q(django.db.models.lookups.Exact(carnaval.core.expressions.Fold("nota"), ""), _negated=True),
                    _connector="OR",
                ),
                name="conservacion-con-contenido__notaconservacion",
            ),
        ),
    ]
