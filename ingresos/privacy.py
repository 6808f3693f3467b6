"""An accession is private, and so is someone known only as its source."""

from entidades.privacy import named_in

named_in("ingresos_ingreso", "cedente_id", is_public=False)
