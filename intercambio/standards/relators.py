"""What catalogues call someone's part in a document: MARC's relator codes, UNIMARC's numbers, and words."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from django.utils.text import capfirst

from intercambio.sheets.cells import key_of, one_line
from intercambio.standards.crosswalk import plain

VOCABULARY = "http://id.loc.gov/vocabulary/relators/"

_MAX_NAME = 200
# The code, UNIMARC's number, the name for a new function, and other words for it.
_TABLE = """
act | 005 | Actuación | actor, actriz, act
adp | 010 | Adaptación | adapter, adaptador, adaptadora, adap, adapt
aft | 075 | Epílogo | author of afterword, writer of afterword, epiloguista, epíl
anm | 018 | Animación | animator, animador, animadora
ann | 020 | Anotación | annotator, anotador, anotadora, anot
ant | 100 | Obra original | bibliographic antecedent, antecedente bibliográfico
arr | 030 | Arreglos | arranger, arranger of music, arreglista, arr
art | 040 | Arte | artist, artista
asn | 060 | Nombre asociado | associated name
aui | 080 | Prólogo | author of introduction, writer of introduction, writer of preface, prologuista, pr, prol, introd
aus | 090 | Guion | screenwriter, guionista
bjd | 140 | Diseño de la cubierta | bookjacket designer
bkd | 130 | Diseño del libro | book designer
bnd | 110 | Encuadernación | binder, encuadernador, encuadernadora, enc
brd |     | Emisión | broadcaster, emisora
bsl | 160 | Librería | bookseller, librero, librera, lib
chr | 200 | Coreografía | choreographer, coreógrafo, coreógrafa, coreogr
cll | 170 | Caligrafía | calligrapher, calígrafo, calígrafa
cmm | 210 | Comentarios | commentator, comentarista, com, coment
cmp | 230 | Composición | composer, compositor, compositora
cnd | 250 | Dirección musical | conductor, director de orquesta, directora de orquesta, dir mus
cng |     | Dirección de fotografía | cinematographer, director of photography, director de fotografía, dir fot
cns | 190 | Censura | censor, censora
col |     | Coleccionista | collector
com | 220 | Recopilación | compiler, compilador, compiladora, recopilador, recopiladora, comp, rec, recop, sel, antolog
cov |     | Cubierta | cover designer, cub
cph | 260 | Titular de los derechos | copyright holder
crr | 270 | Corrección | corrector, correctora, corr
cst |     | Vestuario | costume designer, figurinista, diseñador de vestuario, diseñadora de vestuario
ctb | 205 | Colaboración | contributor, collaborator, colaborador, colaboradora, col, colab, clb
ctg | 180 | Cartografía | cartographer, cartógrafo, cartógrafa, cart
cur | 273 | Comisariado | curator, comisario, comisaria
cwt | 212 | Comentario del texto | commentator for written text
dgg | 295 | Institución que otorga el título | degree granting institution, degree grantor
dnc | 275 | Baile | dancer, bailarín, bailarina
dnr | 320 | Donación | donor, donante
dpt |     | Depósito | depositor, depositante
drm |     | Dibujo | draftsman, dibujante, dib
drt | 300 | Realización | director, directora, realizador, realizadora, diretor, diretora, dir, real
dsr |     | Diseño | designer, diseñador, diseñadora, dis
dst | 310 | Distribución | distributor, distribuidor, distribuidora, distr
dte | 280 | Dedicatario | dedicatee, dedicataria
dto | 290 | Dedicatoria | dedicator, dedicante
edt | 340 | Edición del texto | editor, editora, joint editor, editor literario, editora literaria, ed, eds, ed lit
egr | 350 | Grabado | engraver, grabador, grabadora, grab, engr
enj |     | Jurisdicción promulgadora | enacting jurisdiction
flm | 370 | Montaje | film editor, montador, montadora, mont
fmd |     | Dirección de cine | film director, director de cine, directora de cine
fmo | 390 | Antiguo poseedor | former owner, antigua poseedora, ant pos
fmp |     | Producción de cine | film producer
fnd | 400 | Financiación | funder
his |     | Institución anfitriona | host institution
hnr | 420 | Homenajeado | honoree, honouree, homenajeada
hst |     | Presentación | host, presentador, presentadora, pres
ill | 440 | Ilustración | illustrator, ilustrador, ilustradora, il, ill, illus, ilus, ilust, ilustr
isb | 475 | Entidad editora | issuing body
itr |     | Instrumentista | instrumentalist, instr
ive | 460 | Entrevistado | interviewee, entrevistada
ivr | 470 | Entrevista | interviewer, entrevistador, entrevistadora, entrev
lbt | 480 | Libreto | librettist, libretista
ltg | 510 | Litografía | lithographer, litógrafo, litógrafa, lit, litogr
lyr | 520 | Letra | lyricist, letrista
mfr |     | Fabricación | manufacturer, fabricante
mus | 545 | Música | musician, músico
nrt | 550 | Locución | narrator, narrador, narradora, locutor, locutora, narr, loc
orm | 557 | Organización | organizer, organizador, organizadora, org
oth | 570 | Otra función | other, otro
own |     | Propietario | owner, propietaria
pbd | 651 | Dirección editorial | publishing director, coordinador, coordinadora, coordenador, coordenadora, coord
pbl | 650 | Editorial | publisher
pfr | 640 | Corrección de pruebas | proofreader
pht | 600 | Fotografía | photographer, fotógrafo, fotógrafa, fot, fotogr, phot, photog
prf | 590 | Interpretación | performer, intérprete, int, interp
prn |     | Empresa productora | production company
pro | 630 | Producción | producer, productor, productora, prod
prt | 610 | Imprenta | printer, impresor, impresora, imp, impr
rce | 670 | Sonido | recording engineer, técnico de sonido, técnica de sonido
rcp | 660 | Destinatario | addressee, recipient, destinataria
red |     | Redacción | redaktor, redactor, redactora, red
res | 595 | Investigación | researcher, investigador, investigadora
rev | 675 | Revisión | reviewer, revisor, revisora, rev
rps |     | Archivo que lo conserva | repository
scl | 705 | Escultura | sculptor, escultor, escultora
scr | 700 | Copia | scribe, copista
sgn | 720 | Firma | signer, firmante
sng | 721 | Canto | singer, cantante
spk |     | Intervención | speaker, orador, oradora, ponente
spn | 723 | Patrocinio | sponsor, sponsoring body, patrocinador, patrocinadora, patr
std |     | Escenografía | set designer, escenógrafo, escenógrafa
ths | 727 | Dirección de tesis | thesis advisor, director de tesis, directora de tesis
trc |     | Transcripción | transcriber, transcriptor, transcriptora, transcr
trl | 730 | Traducción | translator, traductor, traductora, tradutor, tradutora, tr, trad, trans
tyg | 750 | Tipografía | typographer, tipógrafo, tipógrafa, tip
vdg |     | Cámara | videographer, operador de cámara, operadora de cámara
voc | 755 | Voz | vocalist, vocalista
wam | 770 | Textos complementarios | writer of accompanying material
"""
_ROWS = [[cell.strip() for cell in line.split("|")] for line in _TABLE.strip().split("\n")]
_NAMES = {code: name for code, _number, name, _words in _ROWS}
_BY_WORD = {key_of(word): code for code, _number, name, words in _ROWS for word in (name, *words.split(","))}
# Codes and numbers that another code stands for.
_SAME = {
    **{number: code for code, number, _name, _words in _ROWS if number},
    **{"clb": "ctb", "wpr": "aui", "win": "aui", "waw": "aft"},
}
# They say no more than the field or the element that holds the name.
_SAY_NOTHING = {
    *("aut", "cre", "dpc", "070", "000", "author", "joint_author", "creator", "subject", "depicted", "accumulator"),
    *("autor", "autora", "autores", "coautor", "coautora", "coaut", "creador", "creadora", "materia", "auteur"),
    *("creacion", "creation", "origination", "sujet", "autoria"),
}
_CODE = re.compile(r"[a-z]{3}|[0-9]{3}")
# A code, or its address; or a word with its code in brackets, as the Archivists' Toolkit writes them.
_CODED = re.compile(
    rf"(?:\S*relators?[/:])?({_CODE.pattern})(?:\.html)?/?|(?P<term>.+) \((?P<code>[a-z]{{3}})\)", re.IGNORECASE
)


class Role(NamedTuple):
    """As a source gives it. One of the two may be empty."""

    code: str
    term: str

    @property
    def likely_code(self) -> str:
        return self.code or _BY_WORD.get(key_of(self.term), "")

    @property
    def name(self) -> str:
        return _NAMES.get(self.likely_code) or str(capfirst(self.term)) or f"Función «{self.code}»"


def marc_code(text: str) -> str:
    """Nothing, unless it has the form of one."""
    return text.lower() if re.fullmatch("[A-Za-z]{3}", text) else ""


def roles(coded: Iterable[str], worded: Iterable[str] = ()) -> list[Role]:
    """Those that say something. Catalogues put words where codes go, and give one role both ways."""
    found = [role for text in coded for role in _coded(one_line(plain(text)))]
    found += [role for text in worded for role in _worded(one_line(plain(text)))]
    said = [role for role in found if not _is_address(role)] or [_from_address(role) for role in found]
    said = [role for role in dict.fromkeys(said) if (role.code or key_of(role.term)) not in _SAY_NOTHING]
    codes = [role for role in said if role.code]
    terms = [role for role in said if not role.code]
    unmatched = [role for role in terms if all(role.likely_code != each.code for each in codes)]
    bare = [role for role in codes if not role.term and all(role.code != each.likely_code for each in terms)]
    if len(bare) != len(unmatched):
        return [*codes, *unmatched]
    words = dict(zip(bare, unmatched, strict=True))
    return [Role(role.code, words.get(role, role).term) for role in codes]


def _coded(text: str) -> list[Role]:
    if len(parts := re.split("[ ,;|]+", text)) > 1 and all(
        _SAME.get(each, each) in (*_NAMES, "aut", "cre") for each in parts
    ):
        return [role for part in parts for role in _coded(part)]
    found = _CODED.fullmatch(text) or (text[:-1] in _NAMES and _CODED.fullmatch(text.removesuffix(".")))
    if not found:
        return _worded(text)
    code = (found[1] or found["code"]).lower()
    code = _SAME.get(code, code)
    return _worded(code) if code not in _NAMES and code in _BY_WORD else [Role(code, (found["term"] or "")[:_MAX_NAME])]


def _worded(text: str) -> list[Role]:
    parts = [part for part in re.split(r"[,;/&]| (?:y|e|and|et) ", text) if key_of(part[:_MAX_NAME])]
    if len(parts) > 1 and all(key_of(part[:_MAX_NAME]) in (*_BY_WORD, *_SAY_NOTHING) for part in parts):
        return [role for part in parts for role in _worded(part)]
    term = re.sub(r"^[(\[](.*)[)\]]$", r"\1", text.strip(" .,;:"))[:_MAX_NAME].strip()
    if key_of(term) in _NAMES and key_of(term) not in _BY_WORD:
        return [Role(key_of(term), "")]
    return [Role("", term)] if key_of(term) else []


def _is_address(role: Role) -> bool:
    """In a vocabulary other than MARC's."""
    return bool(re.match("https?://", role.term))


def _from_address(role: Role) -> Role:
    last = re.split("[/#]", role.term.rstrip("/"))[-1]
    return Role("", last if last.isalpha() else f"Función «{last[:100]}»")
