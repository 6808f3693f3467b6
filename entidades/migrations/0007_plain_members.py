from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("entidades", "0006_marks"),
    ]

    operations = [
        migrations.CreateModel(
            name="Integrante",
            fields=[],
            options={
                "verbose_name": "integrante",
                "verbose_name_plural": "integrantes sin voz ni instrumento conocidos",
                "proxy": True,
                "default_permissions": (),
                "indexes": [],
                "constraints": [],
            },
            bases=("entidades.rol", models.Model),
        ),
        migrations.RemoveConstraint(
            model_name="rol",
            name="rol-subtipo__rol",
        ),
        migrations.AlterField(
            model_name="rol",
            name="tipo_rol",
            field=models.CharField(
                choices=[("cargo", "Cargo"), ("voz", "Voz"), ("orquesta", "Orquesta"), ("integrante", "Integrante")],
                max_length=20,
                verbose_name="tipo de rol",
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
                        ("instrumento__isnull", False), ("tipo_cargo", ""), ("tipo_rol", "orquesta"), ("tipo_voz", "")
                    ),
                    models.Q(("instrumento", None), ("tipo_cargo", ""), ("tipo_rol", "integrante"), ("tipo_voz", "")),
                    _connector="OR",
                ),
                name="rol-subtipo__rol",
            ),
        ),
    ]
