"""The words that tell what a piece of a credit is. All are folded, and have no punctuation."""

from entidades.given_names import ALSO_SURNAMES, FULL_FORMS, SECOND_NAMES


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def _phrases(text: str) -> frozenset[str]:
    return frozenset(" ".join(each.split()) for each in text.split(","))


UNKNOWN = _phrases(
    """n a, na, n d, nd, n c, s n, s d, s a, ns, ns nc, n n, nn, null, none, nan, nil, x, xx, xxx, tbd, tba, unknown,
    unidentified, undetermined, not known, not available, not applicable, not stated, no author, no data, desconocido,
    desconocida, desconocidos, desconocidas, desc, se desconoce, se ignora, no consta, no figura, no aplica, no procede,
    no disponible, no identificado, no identificada, no se sabe, no se, no lo se, no hay, no tiene, no registra,
    ninguno, ninguna, pendiente, indeterminado, por determinar, por confirmar, por identificar, sin datos,
    sin dato, sin autor, sin autoria, sin firma, sin nombre, sin identificar, sin determinar, sin especificar,
    sin informacion, sin confirmar, sin director"""
)
ANONYMOUS = _phrases("anonimo, anonima, anonimos, anon, anonymous")
TRADITIONAL = _phrases("popular, tradicional, traditional, dominio publico")
VARIOUS = _phrases("varios, varias, varios autores, autores varios, vv aa, vvaa, aa vv, aavv, various, multiple")
OTHERS = _phrases("otros, otras, otro, otros autores, others, et al, et alii, etc")
# They point at someone who is named elsewhere.
SAME = _phrases(
    """idem, id, ibidem, ibid, idem idem, id id, idem anterior, idem que el anterior, idem letra, idem que la letra,
    mismo, misma, mismos, mismas, el mismo, la misma, los mismos, las mismas, lo mismo, el mismo autor, la misma autora,
    los mismos autores, las mismas autoras, mismo autor, misma autora, mismos autores, del mismo, del mismo autor,
    de la misma, de los mismos, ella misma, ellos mismos, ellas mismas, el propio autor, la propia autora, el anterior,
    los anteriores, igual, igual que el anterior, igual que la letra, el mismo de la letra, el mismo que la letra,
    el de la letra, el autor de la letra, ditto, same, the same, same as above"""
)
MODALITIES = _words("agrupacion grupo chirigota comparsa coro cuarteto murga romancero")
# What may surround one of those, in a credit to the group itself.
OF_OWN_GROUP = _words("la el los propia propio misma mismo toda todo todos componentes integrantes miembros de del")

LYRICS = _words("letra letras letrista lyrics lyricist")
MUSIC = _words("musica musicas musico compositor compositora music composer")
DIRECTION = _words("direccion director directora directores dir")
ROLES = (
    LYRICS
    | MUSIC
    | DIRECTION
    | _words(
        """autor autora autores autoria coautor coautora aut arreglos arreglista arr adaptacion musical colaborador
        colaboradora colaboracion presentacion pasodoble pasodobles cuple cuples tango tangos estribillo popurri parodia
        fotografo fotografa fotografia fot ilustrador ilustradora il ilustraciones editor editora ed eds coord
        coordinador coordinadora comp compilador trad traductor traductora productor productora prologo guion dibujante
        impresor interprete entrevistador entrevistadora entrevistado entrevistada donante author creator contributor
        photographer illustrator translator compiler publisher printer artist interviewer interviewee collector donor
        performer"""
    )
)
BETWEEN_ROLES = _words("y e and de del la el los las")
UNCERTAIN = _words(
    """atribuido atribuida atrib attributed attrib probable probablemente posible posiblemente quiza quizas dudoso creo
    possibly probably"""
)
# They tell a man from his father, so they are part of the name.
GENERATIONS = _words("jr sr junior senior hijo hija padre madre nieto nieta ii iii iv")
ARTICLES = _words("el la er")
PARTICLES = _words("de del la las los san van von der den da das do dos di du le mc mac")

SIBLINGS = _words("hermanos hermanas hnos hnas hmnos")
# They end a company's name, and may come after a comma or an «y».
LEGAL_FORMS = _phrases(
    """inc, incorporated, ltd, ltda, limited, llc, plc, gmbh, co, corp, company, cia, compañia, s a, sa, s l, sl, s l u,
    slu, s a u, s r l, srl, c b, s c, s c a, s coop, sons, son, hijos, bros, brothers, hermanos, hnos, asociados,
    associates"""
)
# None is a usual given name. Some are surnames, so they only count at the start.
FIRST_OF_INSTITUTION = _words(
    """peña asociacion asoc ayuntamiento ayto diputacion junta ministerio consejeria concejalia delegacion gobierno
    gobernacion alcaldia concejo consejo cabildo juzgado tribunal notaria fundacion federacion patronato instituto
    universidad facultad escuela colegio ceip ies academia conservatorio ateneo archivo biblioteca museo hemeroteca
    filmoteca centro club circulo casino sociedad hermandad cofradia parroquia obispado diocesis comision comite
    departamento secretaria direccion servicio oficina aula colectivo sindicato orquesta banda coral tertulia aavv"""
)
FIRST_OF_COMPANY = _words(
    """foto fotos fotografia estudio estudios imprenta imp tipografia tip litografia lit graficas editorial ediciones
    producciones productora discos grabaciones radio television canal onda diario revista periodico agencia taller
    talleres libreria papeleria bodega bodegas sastreria almacenes creaciones artesanos compañia empresa caja banco
    teatro bar"""
)
IN_INSTITUTION = _words(
    """university college school library libraries museum archives society association institute institution department
    dept bureau office commission committee council foundation ministry administration agency survey service club
    government athletics"""
)
IN_COMPANY = _words(
    """company corporation studio studios photo photos photography press printing publishing publishers records
    productions producciones pictures films ediciones editores impresores fotografos news newspaper magazine tv"""
)

# After a given name, any of these may make a text more than a name.
TELLING = (
    ARTICLES
    | IN_INSTITUTION
    | IN_COMPANY
    | {word for each in (*LEGAL_FORMS, *UNKNOWN) for word in each.split()}
    | _words("y e and con junto feat ft featuring et alias aka apodado apodada conocido conocida")
)

# Both a given name and a usual surname.
EITHER = ALSO_SURNAMES | _words(
    """martin alonso benito blas cruz esteban gil lazaro lorenzo lucas mateo pascual reyes roman santiago santos simon
    alba bernabe bautista luz mar nieves paz rosa salvador vidal james john lee thomas scott henry george"""
)
GIVEN_NAMES = (
    {name for name in SECOND_NAMES if " " not in name}
    | FULL_FORMS.keys()
    | {word for name in FULL_FORMS.values() for word in name.split() if word != "del"}
    | (EITHER - {"gil", "de dios"})
    | _words(
        """aaron abel abraham adan adela adrian adriana africa agueda aida ainhoa aitor alejandra alicia alvaro amalia
        amparo anabel andrea angela angelita anselmo araceli ariadna armando aroa arturo asuncion augusto aurelio aurora
        baldomero baltasar barbara bartolome basilio benjamin bernardo blanca bonifacio borja braulio bruno camilo
        candela candido carla carlota carmelo carolina catalina cayetano cecilia cecilio celia cesar cesareo christian
        clara claudia claudio clemente consuelo cristian cristobal damian dario desiree diana dionisio elias elisa eloy
        elvira emilia emma encarna encarnacion ernesto esperanza estefania estela ester esther estrella eulalia eusebio
        eva evaristo ezequiel fabian fabio fatima faustino federica fermin fidel florencio francisca gabriela gaspar
        gema gemma genaro gerardo german gines gonzalo gregorio gustavo hector hilario hipolito horacio hugo humberto
        ildefonso ines irene isaac isidoro isidro ismael israel jacinto jacobo jairo jennifer jeronimo jessica joan
        joaquina jonatan jonathan jordi josefina josep josue juana julia justo laura leandro leonardo leonor leopoldo
        leticia lidia lorena lourdes luciano macarena magdalena maite manuela marcelino marcelo marco margarita mariana
        mariano marina marisa marta matias matilde mauricio maximo melchor milagros miriam modesto moises monica narciso
        natalia nerea nestor noelia nuria octavio olga oscar paca palmira paloma paqui patricia patricio pepa pepi
        placido raimundo ramiro raquel rebeca remedios rita rodolfo rodrigo rogelio roque ruben rufino ruth samuel
        sandra sara saturnino saul serafin servando silvia sofia soledad sonia susana tamara tania teodoro trinidad
        ulises valentin valeria vanesa vanessa veronica victoriano virginia vladimir yolanda alan albert alexander
        alfred alice amy andrew ann anna anne anthony arthur ben benjamin betty bill bob brian carl carol catherine
        charles charlotte chris christopher dorothy donald edith edward edwin elizabeth ellen emily eric ernest eugene
        florence frances frank fred frederick gary grace harold harry helen herbert howard jack jacques jane jason jean
        jennie jim joe joseph karen kate katherine kenneth kevin linda lisa louis louise margaret marie mark martha mary
        matthew michael michelle mike nancy patrick paul peter philip pierre ralph raymond richard robert roger ronald
        sam sarah stephen steve steven susan theodore timothy tom walter william wm"""
    )
)
# Known for coming after an «y».
SURNAMES_AFTER_Y = _words("cajal gasset lasso lucientes margall matheu")
# After an «y», one of these is more likely a second surname than someone's nickname.
SURNAMES = (
    SURNAMES_AFTER_Y
    | (EITHER - {"luz", "mar", "rosa", "alba"})
    | _words(
        """acosta aguilar aguilera aguirre alarcon alcala aragon aranda arce arcos arias ayala barca barrios bazan bello
        beltran bermudez blanco borbon bravo caballero cabrera calderon calvo camacho campos cano cardenas carmona
        carrasco carrillo carvajal casas castillo castro cervantes contreras cordero cordoba cortes crespo cuesta
        delgado diaz duran escobar espinosa ferrer figueroa flores franco fuentes galan gallardo gallego garcia garrido
        godoy guardia guerra guerrero guillen guzman heredia herrera herrero hidalgo hurtado iglesias izquierdo lara
        leal leon lozano luna luque macias maldonado marin medina mendoza mesa miranda molina montero montes mora
        morales moreno moya muñoz navarro nieto ocampo ochoa olmedo orozco ortega ortiz osorio otero pacheco padilla
        palacios pardo parra pastor peña pineda ponce prieto quesada quintero quiros ramos rey rios rivas rivera robles
        rojas romero rubio rueda ruiz saavedra salas salazar salinas sandoval sanz segura serrano sierra silva solis
        soler soto toledo torres valle varela vargas vega vela velasco vera villegas zamora zuñiga"""
    )
)
# In brackets after a name, it is where they are from.
PLACES = _phrases(
    """cadiz, sevilla, huelva, cordoba, malaga, granada, jaen, almeria, ceuta, madrid, barcelona, españa, san fernando,
    puerto real, el puerto, el puerto de santa maria, chiclana, jerez, sanlucar, rota, chipiona, conil, vejer, barbate,
    tarifa, algeciras, la linea, isla cristina"""
)
