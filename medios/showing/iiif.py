"""A document's pages as a manifest of IIIF Presentation 3."""

from collections.abc import Callable

from django.conf import settings
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from archivo.choices import OBJECT_FIELDS
from medios.showing.viewing import Leaf, Viewer

CONTEXT = "http://iiif.io/api/presentation/3/context.json"


def manifest(viewer: Viewer, address: str, absolute: Callable[[str], str]) -> dict[str, object]:
    document = viewer.document
    rights = (text for leaf in viewer.leaves for text in (leaf.file.titular, leaf.file.derechos))
    notes = filter(None, [document.linea_credito, *rights])
    return {
        "@context": CONTEXT,
        "id": address,
        "type": "Manifest",
        "label": _text(document.titulo),
        "metadata": _metadata(viewer),
        "requiredStatement": _pair(_("Procedencia y derechos"), settings.CARNAVAL_NOMBRE, *dict.fromkeys(notes)),
        "items": [_canvas(leaf, address, absolute) for leaf in viewer.leaves],
    }


def _metadata(viewer: Viewer) -> list[dict[str, object]]:
    document, names = viewer.document, ("codigo_referencia", "fechas", "productores", *OBJECT_FIELDS)
    elements = [document._meta.get_field(name) for name in names]
    places = list(document.lugares.all())
    return [
        *(_pair(each.verbose_name, value) for each in elements if (value := getattr(document, each.name))),  # type: ignore[union-attr]
        *(_pair(each.funcion.nombre, each.entidad, language="es") for each in viewer.credits),
        *([_pair(_("lugares"), *places)] if places else []),
    ]


def _text(*values: object, language: str = "es") -> dict[str, list[str]]:
    """A viewer takes a value that starts with < and ends with > for HTML."""
    return {language: [f" {value}" if str(value).startswith("<") else str(value) for value in values]}


def _pair(label: StrOrPromise, *values: object, language: str = "") -> dict[str, object]:
    return {"label": _text(label, language=language or get_language() or "es"), "value": _text(*values)}


def _canvas(leaf: Leaf, address: str, absolute: Callable[[str], str]) -> dict[str, object]:
    canvas = f"{address}{leaf.file.pk}/{leaf.page.numero}"
    size, jpeg = {"width": leaf.page.ancho, "height": leaf.page.alto}, {"type": "Image", "format": "image/jpeg"}
    painting = {
        "id": f"{canvas}/imagen",
        "type": "Annotation",
        "motivation": "painting",
        "body": {"id": absolute(leaf.image), **jpeg, **size},
        "target": canvas,
    }
    return {
        "id": canvas,
        "type": "Canvas",
        "label": {"none": [str(leaf.place)]},
        **size,
        "thumbnail": [{"id": absolute(leaf.thumbnail), **jpeg}],
        "items": [{"id": f"{canvas}/anotaciones", "type": "AnnotationPage", "items": [painting]}],
    }
