"""What EAC-CPF calls each type of entity."""

from intercambio.standards.crosswalk import BODY, FAMILY, PERSON

EAC_TYPES = {PERSON: "person", BODY: "corporateBody", FAMILY: "family"}
