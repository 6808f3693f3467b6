from django.db.models import TextChoices
from django.utils.translation import gettext_lazy as _

# The reserved authors have these ids in every archive.
ANONIMO = 1
DESCONOCIDO = 2
RESERVED_AUTHORS = {ANONIMO: "Anónimo", DESCONOCIDO: "Desconocido"}

# The modalidad, town or province of a group when nobody knows it.
UNKNOWN = "Desconocida"


class TipoEntidad(TextChoices):
    PERSONA = "persona", _("Persona")
    EMPRESA = "empresa", _("Empresa")
    AGRUPACION = "agrupacion", _("Agrupación")


class TipoEmpresa(TextChoices):
    EMPRESA = "empresa", _("Empresa")
    INSTITUCION = "institucion", _("Institución")
    FAMILIA = "familia", _("Familia")


class Categoria(TextChoices):
    INFANTIL = "infantil", _("Infantil")
    JUVENIL = "juvenil", _("Juvenil")
    JUNIOR = "junior", _("Júnior")
    ADULTOS = "adultos", _("Adultos")


class Composicion(TextChoices):
    DESCONOCIDA = "desconocida", _("Desconocida")
    FEMENINA = "femenina", _("Femenina")
    MASCULINA = "masculina", _("Masculina")
    MIXTA = "mixta", _("Mixta")


class TipoRol(TextChoices):
    CARGO = "cargo", _("Cargo")
    VOZ = "voz", _("Voz")
    ORQUESTA = "orquesta", _("Orquesta")
    INTEGRANTE = "integrante", _("Integrante")


class TipoCargo(TextChoices):
    DIRECTOR = "director", _("Director")
    REPRESENTANTE_LEGAL = "representante_legal", _("Representante legal")
    COLABORADOR = "colaborador", _("Colaborador")
    RELACIONES_PUBLICAS = "relaciones_publicas", _("Relaciones públicas")
    POSTULANTE = "postulante", _("Postulante")


class TipoVoz(TextChoices):
    TENOR = "tenor", _("Tenor")
    BAJO = "bajo", _("Bajo")
    SEGUNDA = "segunda", _("Segunda")
    OCTAVILLA = "octavilla", _("Octavilla")
    CONTRALTO = "contralto", _("Contralto")
    BARITONO = "baritono", _("Barítono")
