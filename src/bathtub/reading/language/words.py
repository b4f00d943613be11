"""The words found in cells, in English, German, French, Spanish and Portuguese."""

import re
import unicodedata
from functools import lru_cache

_WORD_JOINT = re.compile(r"(?<=[a-z]{2})(?=[A-Z\d])|(?<=[A-Z][a-z])(?=[A-Z][a-z])")
_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*m")


@lru_cache(maxsize=1 << 14)
def fold(text: str) -> str:
    """Lower-case words with single spaces, and without accents or punctuation."""
    text = unicodedata.normalize("NFKD", _COLOUR_CODE.sub("", text)).casefold()
    bare = "".join(c for c in text if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", bare))


def tokens(name: str) -> list[str]:
    """The words of a column name, however they are joined."""
    return fold(_WORD_JOINT.sub(" ", name)).split()


def vocabulary(text: str) -> frozenset[str]:
    """Entries separated by spaces; an underscore joins the words of a phrase."""
    return frozenset(entry.replace("_", " ") for entry in text.split())


# Compared in lower case but unfolded, as most are punctuation.
MISSING = frozenset(
    {"", "-", "--", "---", "–", "—", "*", ".", "\\n", "<na>", "(null)", "#n/a", "#nv", "#n/d"}
    | {"na", "n/a", "n.a.", "nan", "nat", "null", "none", "nil", "k.a.", "n/d", "s/d"}
)

FAILED = vocabulary("""
    f fail fails failed failure failures fault faulty broken broke dead died death defect
    defective breakdown event exact exact_failure uncensored not_censored observed nok ko
    not_ok not_working returned
    bruch gebrochen
    ausfall ausgefallen defekt fehler kaputt schaden versagt unzensiert nicht_zensiert nio n_i_o
    panne en_panne defaillance defaillant defaillante echec casse cassee rupture hs hors_service
    defectueux non_censure non_censuree
    falla fallo fallado fallada fallido fallida averia averiado averiada roto rota no_censurado
    falha falhou falhado falhada quebrado quebrada quebrou avaria avariado avariada defeito
    nao_censurado
""")
RUNNING = vocabulary("""
    s c rc susp suspended suspension suspensions suspend cens censor censored right
    right_censored running still_running run runout run_out working still_working operating
    operational in_operation in_service in_use active alive survived survivor surviving survival
    ok good pass passed unfailed not_failed no_failure no_fail no_event withdrawn functioning
    healthy intact censoring nf did_not_fail still_in_service still_operating non_failure
    zensiert rechtszensiert lauft laeuft lauft_noch laufend in_betrieb intakt uberlebt ueberlebt
    kein_bruch
    durchlaufer nicht_ausgefallen kein_ausfall suspendiert aktiv funktioniert funktionsfahig io i_o
    censure censuree censure_a_droite suspendu suspendue en_service en_marche en_fonctionnement
    fonctionne fonctionnel survivant actif non_defaillant sans_panne
    censurado censurada censura suspendido suspendida funcionando funciona en_servicio operativo
    operativa operando en_operacion en_funcionamiento activo activa sobreviviente superviviente
    sin_falla sin_fallo
    suspenso suspensa suspensao em_operacao em_servico em_funcionamento operacional ativo ativa
    sobrevivente sem_falha nao_falhou
""")
FAILED_BEFORE = vocabulary("""
    lc left left_censored linkszensiert censure_a_gauche censurado_por_la_izquierda
    censurado_a_esquerda
""")
FAILED_BETWEEN = vocabulary("i ic interval interval_censored intervall intervalle intervalo")
YES = vocabulary("y yes true t x ja j wahr oui o vrai si s sim verdadero verdadeiro v")
NO = vocabulary("n no false f nein falsch non faux nao falso")

# Found anywhere in a folded remark, these say that a unit did not fail.
_UNFAILED = re.compile(
    r"\b(?:still (?:run|work|op|in |ok|going|alive)|(?:not|no|never|without|t) (?:yet )?fail|unfail"
    r"|suspend|suspension$|censor|censur|zensi|surviv|sobreviv|superviv|uberleb|run ?outs?\b"
    r"|durchlauf|preventi|praventiv|scheduled|test (?:was )?(?:stopped|ended|terminated)"
    r"|time expired|end of test|lauft noch|laufen noch|noch in betrieb"
    r"|(?:kein|ohne) (?:ausfall|bruch)"
    r"|nicht ausgefallen|(?:encore|toujours) en |sans (?:panne|defaillance)|sin fall|sem falha"
    r"|nao falh|no fallo|(?:siguen?|aun|ainda) (?:func|oper|e[nm] ))"
)


def tells_of_survival(remark: str) -> bool:
    return _UNFAILED.search(fold(remark)) is not None


TOTAL_PATTERN = (
    r"(?:(?:grand|sub|sous|column)[ -]?)?(?:totals?|totaux|totales|totais|sum|summe|gesamt"
    r"|gesamtsumme|gesamtergebnis|insgesamt|zwischensumme|somme|suma|soma|count|mean|average|median"
    r"|mittelwert|durchschnitt|moyenne|promedio|média|std?\.? ?dev|standard deviation|mt[bt]f|Σ)"
    r"(?: (?:g[eé]n[eé]ral|geral|hours|time|life|age|cycles|units|failures|returns|count))?"
    r"(?: \(.*\))?"
)

_UNITS = {
    "seconds": "s sec secs second seconds sek sekunden secondes segundos",
    "minutes": "min mins minute minutes minuten minutos",
    "hours": "h hr hrs hour hours std stunde stunden betriebsstunden bh heure heures hora horas",
    "days": "d day days tag tage tagen j jour jours dia dias",
    "weeks": "wk wks week weeks woche wochen semaine semaines semana semanas",
    "months": "mo mos mth mths month months monat monate monaten mois mes meses",
    "quarters": "quarter quarters quartal quartale trimestre trimestres",
    "years": "y yr yrs year years jahr jahre jahren an ans annee annees ano anos",
    "cycles": "cyc cycle cycles zyklus zyklen lastwechsel lastspiele ciclo ciclos",
    "km": "km kms kilometer kilometers kilometre kilometres kilometrage kilometraje kilometros "
    "quilometros quilometragem kilometerstand",
    "miles": "mi mile miles meilen millas milhas",
    "revolutions": "rev revs revolutions umdrehungen",
}
UNITS = {word: unit for unit, spellings in _UNITS.items() for word in spellings.split()}


def same_unit(one: str, other: str) -> bool:
    return UNITS.get(fold(one), fold(one)) == UNITS.get(fold(other), fold(other))


_MONTHS = (
    "january jan januar janner janvier janv enero ene janeiro",
    "february feb februar fevrier fevr fev febrero fevereiro",
    "march mar marz maerz mrz mars marzo marco",
    "april apr avril avr abril abr",
    "may mai mayo maio",
    "june jun juni juin junio junho",
    "july jul juli juillet juil julio julho",
    "august aug aout agosto ago",
    "september sep sept septembre septiembre setiembre setembro set",
    "october oct oktober okt octobre octubre outubro out",
    "november nov novembre noviembre novembro",
    "december dec dezember dez decembre diciembre dic dezembro",
)
MONTHS = {word: month for month, names in enumerate(_MONTHS, 1) for word in names.split()}
