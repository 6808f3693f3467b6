"""What Spanish given names look like. All are folded."""

# Those that often follow another given name. Martín is left out: in that place it is nearly always a surname.
SECOND_NAMES = frozenset(
    """
    adolfo agustin alberto alejandro alfonso alfredo ana andres angel angeles antonia antonio bautista belen
    carlos carmen cristina daniel david diego dolores domingo eduardo elena emilio enrique eugenia eugenio
    fco federico felipe felix fernando francisco gabriel gloria guillermo ignacio inmaculada isabel ivan jaime
    javier jesus joaquin jorge jose josefa juan julian julio lucia luis luisa luz mª ma manuel marcos maria mario
    mercedes miguel nicolas pablo paula pedro pilar rafael ramon raul ricardo roberto rocio rosa rosario salvador
    sebastian sergio teresa tomas vicente victor victoria
    """.split()  # noqa: SIM905
) | {"de dios", "del carmen", "del mar", "del pilar", "del rosario", "de los angeles", "de paula"}

# As the last word of a name, these are taken for a surname.
ALSO_SURNAMES = frozenset(("andres", "de dios", "domingo", "felipe", "marcos", "tomas", "vicente", "victoria"))

_SHORT_FORMS = {
    "alejandro": "ale alex jandro",
    "antonio": "antoñito antoñin nono toni tony",
    "beatriz": "bea",
    "carlos": "carlitos",
    "concepcion": "concha conchi",
    "constantino": "tino",
    "daniel": "dani",
    "dolores": "lola loli",
    "eduardo": "edu lalo",
    "enrique": "kike quique",
    "fernando": "fer nandi nando",
    "francisco": "curro fco fran francis frasquito kiko paco paquito quico",
    "guillermo": "guille",
    "ignacio": "nacho",
    "inmaculada": "inma",
    "javier": "javi",
    "jesus": "chus suso",
    "joaquin": "juaki quini",
    "jose": "joselito pepe pepin pepito",
    "jose luis": "selu",
    "jose maria": "chema josemari",
    "jose miguel": "josemi",
    "juan": "juani juanito",
    "juan jose": "juanjo",
    "juan luis": "juanlu",
    "juan manuel": "juanma",
    "juan miguel": "juanmi",
    "manuel": "lolo manolin manolito manolo manu",
    "maria": "mª ma mari",
    "maria del carmen": "maricarmen",
    "miguel": "migue miguelito",
    "nicolas": "nico",
    "rafael": "fali falo faly rafa",
    "roberto": "rober",
    "rosario": "charo",
    "salvador": "salva salvi",
    "sebastian": "chano sebas",
    "tomas": "tomy",
}

# The name that each pet name or abbreviation stands for.
FULL_FORMS = {short: full for full, forms in _SHORT_FORMS.items() for short in forms.split()}
