"""What a column's name says about it."""

import re
from dataclasses import dataclass
from functools import cached_property

from bathtub.reading.language.words import UNITS, fold, tokens, vocabulary
from bathtub.reading.wording import printable, shown

_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_FILLERS = vocabulary("""
    of to the at in on is has was per until till a d l de du des la le el en em da do dos das del
    ate hasta jusqu bis zum zur der die im am bei por
""")

_FAILURE = vocabulary("""
    fail fails failed failure failures fault faults broken dead death deaths died defect defects
    defective event events breakdown breakdowns returned returns claim claims ausfall ausfalle
    ausfaelle ausgefallen defekt fehler schaden ereignis panne pannes defaillance defaillances
    defaillant defaillants evenement falla fallas fallo fallos fallado fallados averia averias
    evento eventos falha falhas falhou quebra avaria
""")
_FAILURES = vocabulary("""
    failures fails faults deaths defects events breakdowns returns claims ausfalle ausfaelle pannes
    defaillances defaillants fallas fallos fallados averias eventos falhas
""")
_SUSPENDED = vocabulary("""
    suspended suspension suspensions susp withdrawn withdrawals survivor survivors unfailed runout
    runouts suspendiert durchlaufer uberlebende suspendu suspendus survivants suspendido
    suspendidos suspensiones supervivientes sobrevivientes suspenso suspensos suspensao suspensoes
    sobreviventes
""")
_ALIVE = vocabulary("running alive survived surviving working intakt funcionando")
_NEGATION = vocabulary("not non nicht kein sans sin sem nao without")
_COUNT = vocabulary("""
    count counts qty quantity freq frequency n number num no nr nb units anzahl menge stuck
    stueck stuckzahl haufigkeit haeufigkeit nombre quantite effectif frequence cantidad numero
    frecuencia conteo recuento unidades quantidade qtd qtde frequencia contagem
""")
_TIME_ENGLISH = vocabulary("""
    time times age ages life lives lifetime lifetimes lifespan duration durations ttf tbf tte
    runtime uptime mileage odometer distance usage hour hours hrs day days week weeks month months
    year years minutes seconds cycle cycles km kilometers kilometres miles revolutions operations
    actuations futime survtime failtime mis
""")
_TIME_OTHER = vocabulary("""
    zeit zeiten alter dauer laufleistung stunden tag tage woche wochen monat monate jahr jahre
    zyklen lastwechsel lastspiele kilometer kilometerstand temps duree vie heure heures jour jours
    semaine semaines mois annee annees kilometrage tiempo tiempos edad duracion vida hora horas
    dia dias semana semanas mes meses ano anos ciclo ciclos kilometraje kilometros tempo tempos
    idade duracao quilometragem horimetro
""")
_GERMAN_TIME = ("zeit", "zeiten", "stunden", "dauer", "lebensalter", "zyklen", "monate")
_PERIOD = vocabulary("""
    period periods interval intervals inspection inspections quarter periode intervall intervalle
    zeitraum inspektion quartal periodo intervalo inspeccion inspecao trimestre
""")
_ONE_PERIOD = vocabulary("""
    day week month quarter year tag woche monat quartal jahr jour semaine mois annee dia semana mes
    ano trimestre period interval periode intervall intervalle periodo intervalo
""")
_STATUS = vocabulary("status statut estado etat estatus situacao observed delta")
_STATE = vocabulary("state condition outcome result zustand ergebnis resultat resultado condicao")
_INDICATOR = vocabulary("flag indicator ind indicador indicateur occurred observed unit bool yn")
_CAUSE = vocabulary("mode modes cause causes mechanism reason causa modo motivo ursache grund")
_TYPE = vocabulary("type code category tipo art typ codigo")
_LOWER = vocabulary("lower left low lo min untere inferieure inferieur inf inferior")
_UPPER = vocabulary("upper right high hi max obere superieure superieur sup superior")
_ENTRY = vocabulary("""
    entry enter entered truncation truncated trunc eintritt entree entrada ingreso troncature
    truncamiento truncamento
""")
_START = vocabulary("start begin beginning initial beginn anfang debut inicio inicial")
_END = vocabulary("end stop final ende fin fim")
_IDENTITY = vocabulary("id serial sn index idx row part asset lot batch serie")
_NOT_AN_AGE = vocabulary("""
    rate percent pct fraction probability prob reliability unreliability hazard rank cost costs
    price temp temperature voltage stress load pressure humidity repair downtime mtbf mttf mttr ttr
    mean median expected predicted log ln cdf pdf severity comment comments note notes remark
    remarks description location site operator customer supplier vendor manufacturer model name
    warranty rated target planned scheduled lead response garantie garantia
    plant line shift region country sex gender
    kosten temperatur bemerkung kommentar standort hersteller reparaturzeit reparaturdauer
    stillstandszeit uhrzeit taux cout commentaire reparation tasa costo coste temperatura
    reparacion taxa custo reparo severidade observacao observaciones
""")
_DATE = vocabulary("date dates dt datetime timestamp datum fecha")
_IN_SERVICE = _START | vocabulary("""
    install installed installation commissioned commissioning service inservice started sold sale
    sales ship shipped shipment shipping delivered delivery deployed deployment purchase purchased
    activated activation inbetriebnahme einbau eingebaut liefer verkaufs installations mise pose
    vente livraison instalacion instalado puesta venta alta instalacao venda operacao
""")
_OUT_OF_SERVICE = (
    _END
    | _SUSPENDED
    | vocabulary("""
    last seen removed removal retired retirement exit ended out censor censored censoring
    decommissioned replaced replacement ausbau letzte depose retrait derniere baja retiro retirada
    ultima remocao
""")
)
_MADE = vocabulary("manufacture manufactured manufacturing production build built mfg fabricacao")

# Whole names, with the spaces taken out, whose words would mislead one by one.
_PHRASES = {
    "time": "t x timetofors stateendtime timefailed",
    "state": "fs fors stateors statefors sf fc",
    "censor": "censorcode censoringindicator censoringtype",
    "count": "numberinstate numberingroup weight weights wt unitcount numberofunits numberofitems "
    "numberofevents nunits",
    "lower": "xl tlower lb lowerbound lowerlimit untergrenze lastinspected lastinspection "
    "lastinspectedtime lastgood lastok intervalstart periodstart",
    "upper": "xr tupper ub upperbound upperlimit obergrenze intervalend periodend foundfailed",
    "entry": "tl lefttruncation lefttruncated eintrittsalter eintrittszeit startalter delayedentry",
    "right_truncation": "tr righttruncation righttruncated",
    "start": "from von de desde tstart t0 startzeit",
    "end": "to bis a hasta ate endzeit",
    "exit": "exit exitage exittime ageatexit tstop stop stoptime austrittsalter",
    "group": "group groups gruppe groupe grupo groupid groupname",
    "cause": "fehlerart ausfallart ausfallursache fehlerursache ausfallmodus fehlermodus "
    "ausfallgrund schadensart",
    "at_risk": "atrisk nrisk numberatrisk natrisk unitsatrisk enriesgo emrisco arisque",
    "remaining": "remaining unitsremaining numberremaining verbleibend restants restantes",
    "inspected": "inspected numberinspected unitsinspected ninspected",
    "unit": "unit timeunit timeunits unitoftime uom einheit unite unidad unidade",
    "identity": "no nr item obs observation sample specimen unitno unitnumber itemno itemnumber "
    "samplenumber sampleno failureno failurenumber lfdnr subsetid seriennummer ativo activo",
}
_BY_PHRASE = {phrase: kind for kind, phrases in _PHRASES.items() for phrase in phrases.split()}

AGE_KINDS = frozenset({"time", "period", "lower", "upper", "start", "end", "exit"})
UNUSED_KINDS = frozenset({"unknown", "identity", "other"})


@dataclass(frozen=True)
class Column:
    """A column's place and name. `key` is what it is called inside data frames."""

    index: int
    name: str
    key: str

    def __str__(self) -> str:
        return f"column {shown(self.name) if self.name else self.index + 1}"

    @property
    def reference(self) -> str | int:
        """How an option names it."""
        return self.name or self.index + 1

    @cached_property
    def words(self) -> frozenset[str]:
        return frozenset(tokens(_BRACKETS.sub(" ", self.name))) - _FILLERS

    @cached_property
    def kind(self) -> str:
        return kind_of(self.name)

    @cached_property
    def unit(self) -> str | None:
        """The unit in the name: as written in `Time (h)`, or in full from `run_hrs`."""
        for inside in map(str.strip, _BRACKETS.findall(self.name)):
            is_remark = "=" in inside or set(tokens(inside)) & (_FAILURE | _SUSPENDED)
            if fold(inside) and len(inside) <= 30 and not is_remark:
                return printable(inside.lower() if fold(inside) in UNITS else inside)
        words = tokens(self.name)
        if {"thousand", "thousands", "million", "millions", "1000", "k"} & set(words):
            return printable(self.name)
        # A single letter is a unit only as the last word of several, as in `time_h`.
        last = words[-1:] if len(words) > 1 and "f" not in words else []
        units = {UNITS[w] for w in words if w in UNITS and (len(w) > 2 or w in (*last, "km"))}
        return units.pop() if len(units) == 1 else None

    @property
    def is_foreign(self) -> bool:
        """Whether it names an age in a language that writes decimal commas."""
        return bool(self.words & _TIME_OTHER) or any(w.endswith(_GERMAN_TIME) for w in self.words)

    @property
    def says_failure(self) -> bool:
        return bool(self.words & _FAILURE) or any(w.startswith("ausfall") for w in self.words)

    @property
    def says_count(self) -> bool:
        return bool(self.words & _COUNT) or "#" in self.name

    @property
    def says_age(self) -> bool:
        return _says_age(self.words)

    @property
    def numbers_periods(self) -> bool:
        """Whether a name such as `Month` numbers periods, where `Months` measures age."""
        return bool(self.words & _ONE_PERIOD) and not self.says_failure

    @property
    def says_date(self) -> bool:
        # `data` is a date only in Portuguese, where it comes first.
        if self.says_age and self.unit and fold(self.unit) in UNITS:
            return False
        words = tokens(self.name)
        dated = (len(words) > 1 and words[0] == "data") or words[-1:] in (["on"], ["am"], ["le"])
        return dated or bool(self.words & _DATE) or any(w.endswith("datum") for w in words)

    @property
    def date_kind(self) -> str:
        """What the name means for a column that holds dates."""
        words = {word.removesuffix("datum") for word in self.words}
        if words & _ENTRY or (words & {"observation", "monitoring"} and words & _START):
            return "entry_date"
        if words & (_FAILURE | {"return", "repair", "schadens"}):
            return "failure_date"
        if words & _OUT_OF_SERVICE or self.kind == "end" or fold(self.name) == "as of":
            return "end_date"
        if words & _IN_SERVICE or self.kind == "start":
            return "start_date"
        return "made_date" if words & _MADE else "date"


def _says_age(words: frozenset[str]) -> bool:
    german = any(word.endswith(_GERMAN_TIME) for word in words)
    return german or bool(words & (_TIME_ENGLISH | _TIME_OTHER))


def kind_of(name: str) -> str:
    """The part that a column of this name usually plays, before its values are seen."""
    spelled = tokens(_BRACKETS.sub(" ", name)) or tokens(name)
    words = frozenset(spelled) - _FILLERS
    if kind := _BY_PHRASE.get("".join(spelled)):
        return kind
    if words & _FAILURE:
        words -= {"warranty", "garantie", "garantia"}
    if name.strip() == "#" or "unnamed" in words or words & _IDENTITY:
        return "identity"
    if "%" in name or words & _NOT_AN_AGE or (words & _MADE and words & _ONE_PERIOD):
        return "other"
    kind = _kind_of_age(words) if _says_age(words) else _kind_of_other(words, "#" in name)
    if kind == "unknown" and any(fold(inside) in UNITS for inside in _BRACKETS.findall(name)):
        return "time"
    return kind


def _is_censoring(words: frozenset[str]) -> bool:
    return any(w.startswith(("cens", "zens", "rechtszens", "iscens")) for w in words)


def _kind_of_age(words: frozenset[str]) -> str:
    if words & _ENTRY:
        return "entry"
    if words & _FAILURES and words & _COUNT and not words & {"time", "times"}:
        return "failures"
    if words & _SUSPENDED or _is_censoring(words):
        return "time" if words & _FAILURE else "suspensions"
    for kind, marks in (("lower", _LOWER), ("upper", _UPPER), ("start", _START), ("end", _END)):
        if words & marks - {"min"}:
            return kind
    if words & _FAILURES and len(words) == 2 and words & {"day", "week", "month", "year"}:
        return "failures"
    return "period" if words & _PERIOD else "time"


def _kind_of_other(words: frozenset[str], numbered: bool) -> str:
    failure, rest = words & _FAILURE, words - _COUNT - _INDICATOR
    if (words & _CAUSE and (failure or words <= _CAUSE | {"root"})) or (
        words & _TYPE and failure - {"event", "evento"}
    ):
        return "cause"
    if _is_censoring(words):
        if words & {"left", "interval"}:
            return "unknown"
        return "suspensions" if failure or numbered or words & _COUNT else "censor"
    if words & _SUSPENDED or (rest and rest <= _ALIVE | {"still"}):
        return "suspensions"
    if failure and (words & _NEGATION or words == {"no", "failure"}):
        return "suspensions"
    if failure and any(word.startswith(("cum", "kum", "acum")) for word in words):
        return "cumulative"
    if failure and rest <= _FAILURE | {"total", "new"}:
        return "failures" if words & (_FAILURES | _COUNT) or numbered else "failed"
    if words & _STATUS:
        return "status" if words <= _STATUS | _INDICATOR | _FAILURE | _TYPE else "state"
    if words & _STATE or (failure and words & _TYPE):
        return "state"
    if words and words <= _COUNT:
        return "count"
    for kind, marks in (("entry", _ENTRY), ("start", _START), ("end", _END), ("period", _PERIOD)):
        if words and words <= marks | _PERIOD and words & marks:
            return kind
    bound = words - {"bound", "limit", "grenze", "borne", "limite", "t", "endpoint"}
    for kind, marks in (("lower", _LOWER), ("upper", _UPPER)):
        if bound and bound <= marks:
            return kind
    return "identity" if words & {"number", "no", "nr", "numero"} else "unknown"
