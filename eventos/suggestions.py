"""A contest usually gives its finalists a prize, and pays a comparsa what it pays a chirigota."""

from collections.abc import Iterable, Iterator
from typing import cast

from django.utils.translation import gettext as _

from carnaval.core.records.suggestions import Sketch, Suggestion, suggests_for
from carnaval.core.text import words
from entidades.models import Modalidad
from eventos.models import Concurso, Participacion, Premio

_CODE = "premio-de-chirigota"
# Further down, only a `clasificacion` that speaks of one suggests a prize.
_USUALLY_AWARDED = 4


@suggests_for(Premio)
def _amount(sketch: Sketch[Premio]) -> Iterator[Suggestion]:
    if sketch["concurso"] and sketch["modalidad"] and sketch["modalidad"] == _modalidad("Comparsa"):
        for model in _of_chirigota(sketch["concurso"].premios.filter(puesto=sketch["puesto"])):
            values = {"cuantia": model.cuantia, "moneda": model.moneda}
            yield Suggestion(_CODE, "cuantia", _reason(), model.importe, values)


@suggests_for(Concurso)
def _prizes(sketch: Sketch[Concurso]) -> Iterator[Suggestion]:
    prizes = sketch.parts("premios")
    taken: set[tuple[int, object]] = {(prize.modalidad_id, prize.puesto) for prize in prizes}
    for suggestion in _as_for_chirigotas(sketch, prizes):
        taken.add((cast(Modalidad, suggestion.values["modalidad"]).pk, suggestion.values["puesto"]))
        yield suggestion
    if not sketch.is_new:
        yield from _for_other_places(sketch.record, taken)


def _for_other_places(contest: Concurso, taken: set[tuple[int, object]]) -> Iterator[Suggestion]:
    entries = Participacion.objects.filter(concurso=contest, puesto__gt=1).ranked()
    for entry in entries.select_related("agrupacion_anio__modalidad"):
        modalidad, rank, said = entry.agrupacion_anio.modalidad, entry.puesto or 0, set(words(entry.clasificacion))
        is_likely = "sin" not in said and (rank <= _USUALLY_AWARDED or said & {"premio", "accesit"})
        if is_likely and (modalidad.pk, rank) not in taken:
            taken.add((modalidad.pk, rank))
            prize = Premio(puesto=rank, accesit="accesit" in said)
            values: dict[str, object] = {
                "concurso": contest.pk,
                "modalidad": modalidad,
                "puesto": rank,
                "accesit": prize.accesit,
            }
            reason = _("«%s» tiene ese puesto, pero no su premio.") % entry.agrupacion_anio.nombre
            text = f"{prize.rango}, {modalidad}"
            yield Suggestion("premio-del-puesto", "premios", reason, text, values, key=("modalidad", "puesto"))


def _as_for_chirigotas(sketch: Sketch[Concurso], prizes: list[Premio]) -> Iterator[Suggestion]:
    comparsa = _modalidad("Comparsa")
    if comparsa is None:
        return
    own = {prize.puesto: prize for prize in prizes if prize.modalidad_id == comparsa.pk}
    for model in sorted(_of_chirigota(prizes), key=lambda prize: prize.puesto):
        present = own.get(model.puesto)
        if present and present.cuantia is not None:
            continue
        values = {"modalidad": comparsa, "puesto": model.puesto, "cuantia": model.cuantia, "moneda": model.moneda}
        if present is None:
            values.update(concurso=sketch.record.pk, accesit=model.accesit)
        elif present.pk:
            values["id"] = present.pk
        text = _("Comparsa, puesto %(rank)d: %(amount)s") % {"rank": model.puesto, "amount": model.importe}
        yield Suggestion(_CODE, "premios", _reason(), text, values, key=("modalidad", "puesto"))


def _modalidad(name: str) -> Modalidad | None:
    return Modalidad.objects.called(name).first()


def _of_chirigota(prizes: Iterable[Premio]) -> list[Premio]:
    chirigota = _modalidad("Chirigota")
    paid = (prize for prize in prizes if prize.cuantia is not None and prize.moneda and prize.puesto)
    return [prize for prize in paid if chirigota and prize.modalidad_id == chirigota.pk]


def _reason() -> str:
    return _("Es el premio de chirigota para ese puesto, y los de comparsa suelen ser iguales.")
