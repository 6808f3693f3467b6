"""An accession is private, and so is someone known only as its source."""

from carnaval.core.history.erasing import forget_with
from entidades.privacy import named_in
from ingresos.models import Ingreso

named_in("ingresos_ingreso", "cedente_id", is_public=False)
forget_with(Ingreso, "cedente")
