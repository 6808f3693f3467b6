"""Steps that an archivist takes, each an operation of its own in the history."""

from archivo.models import Documento
from carnaval.core.history.actors import acting, current_operation
from carnaval.core.history.models import Operacion

VIDEO = {
    "titulo": "Final del Falla",
    "fechas": "2005",
    "tipo_documento": "video",
    "tipo_soporte": "dvd",
    "estante": "3",
}


def send(method, path, values=None):
    response = method(f"/api/v1/{path}/", values)
    assert response.status_code < 300, response.content
    return response.json() if response.content else None


def done(step):
    """The operation that it wrote."""
    with acting():
        step()
        return Operacion.objects.get(pk=current_operation())


def described(model, pk):
    return model.objects.values_list("titulo", "fechas", "anio_desde").get(pk=pk)


def placeholder(model, pk):
    return model.objects.get(pk=pk).documento_id


def code(pk):
    return Documento.objects.get(pk=pk).codigo_referencia.removeprefix("ES.CA.ACC/")
