import django.contrib.postgres.indexes
from django.db import migrations, models

import carnaval.core.expressions


class Migration(migrations.Migration):
    dependencies = [
        ("archivo", "0012_kept_columns"),
        ("core", "0005_word_parts"),
    ]

    operations = [
        migrations.RemoveIndex(model_name="documento", name="documento_orden_titulo"),
        migrations.AddIndex(
            model_name="documento",
            index=models.Index(
                carnaval.core.expressions.SortKey("titulo"), models.F("id"), name="documento_orden_titulo"
            ),
        ),
        migrations.AddIndex(
            model_name="codigoanterior",
            index=django.contrib.postgres.indexes.GinIndex(
                carnaval.core.expressions.WordParts("codigo"),
                gin_pending_list_limit=512,
                name="codigoanterior_palabras",
            ),
        ),
        migrations.AddIndex(
            model_name="documento",
            index=django.contrib.postgres.indexes.GinIndex(
                carnaval.core.expressions.WordParts("titulo", "codigo_referencia", "otros_identificadores"),
                gin_pending_list_limit=512,
                name="documento_palabras",
            ),
        ),
    ]
