from typing import Any

from django.db import migrations

from carnaval.core.seeding import insert_numbered

# The standard form, its sung forms, and the words that only look like one.
FORMS = [
    ("-ado", "-ao", "bacalao cacao Bilbao sarao"),
    ("-ados", "-aos", ""),
    ("-ada", "-á", "mamá papá está allá sofá ojalá quizá será dará hará"),
    ("-adas", "-ás", "mamás papás estás jamás además demás compás atrás detrás quizás"),
    ("-ido", "-ío", "envío confío vacío rocío desafío sonrío"),
    ("-idos", "-íos", "envíos vacíos desafíos"),
    ("-ador", "-aor", ""),
    ("-adora", "-aora", ""),
    ("-adores", "-aores", ""),
    ("-adito", "-aíto", ""),
    ("-adita", "-aíta", ""),
    ("-dad", "-dá", ""),
    ("Cádiz", "Cai Cái Cadi Cádi", ""),
    ("para", "pa pá", ""),
    ("nada", "na ná", ""),
    ("todo", "to tó", ""),
    ("todos", "tós", ""),
    ("toda", "toa", ""),
    ("todas", "toas", ""),
    ("todito", "toíto toito", ""),
    ("muy", "mu", ""),
    ("el", "er", ""),
    ("del", "der", ""),
    ("usted", "usté uste", ""),
    ("madre", "mare", ""),
    ("lado", "lao", ""),
    ("dado", "dao", ""),
    ("sido", "sío", ""),
    ("puede", "pué", ""),
    ("tiene", "tié", ""),
    ("dedo", "deo", ""),
    ("pedazo", "peazo", ""),
]


def seed(apps: Any, editor: Any) -> None:
    rows = [{"nombre": name, "variantes": "\n".join(sung.split()), "excepciones": but} for name, sung, but in FORMS]
    insert_numbered(apps.get_model("consulta", "FormaCantada"), rows, editor)


class Migration(migrations.Migration):
    dependencies = [("consulta", "0001_initial")]

    operations = [migrations.RunPython(seed, migrations.RunPython.noop)]
