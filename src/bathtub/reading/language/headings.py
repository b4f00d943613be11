"""The words found in column names, in English, German, French, Spanish and Portuguese."""

from bathtub.reading.language.words import vocabulary

FILLERS = vocabulary("""
    of to the at in on is has was per until till a d l de du des la le el en em da do dos das del
    ate hasta jusqu bis zum zur der die im am bei por
""")

FAILURE = vocabulary("""
    fail fails failed failure failures fault faults broken dead death deaths died defect defects
    defective event events breakdown breakdowns returned returns claim claims ausfall ausfalle
    ausfaelle ausgefallen defekt fehler schaden ereignis panne pannes defaillance defaillances
    defaillant defaillants evenement falla fallas fallo fallos fallado fallados averia averias
    evento eventos falha falhas falhou quebra avaria bruch
    retours reklamationen devoluciones devolucoes
""")
FAILURES = vocabulary("""
    failures fails faults deaths defects events breakdowns returns claims ausfalle ausfaelle pannes
    defaillances defaillants fallas fallos fallados averias eventos falhas
    retours reklamationen devoluciones devolucoes
""")
SUSPENDED = vocabulary("""
    suspended suspension suspensions susp withdrawn withdrawals survivor survivors unfailed runout
    runouts suspendiert durchlaufer uberlebende suspendu suspendus survivants suspendido
    suspendidos suspensiones supervivientes sobrevivientes suspenso suspensos suspensao suspensoes
    sobreviventes
""")
ALIVE = vocabulary("running alive survived surviving working intakt funcionando")
# Survivors under these names may be all that are left, not just those taken out.
STILL_THERE = ALIVE | vocabulary(
    "survivors survivants supervivientes sobrevivientes sobreviventes uberlebende"
)
NEGATION = vocabulary("not non nicht kein sans sin sem nao without")
COUNT = vocabulary("""
    count counts qty quantity freq frequency n number num no nr nb units anzahl menge stuck
    stueck stuckzahl haufigkeit haeufigkeit nombre quantite effectif frequence cantidad numero
    frecuencia conteo recuento unidades quantidade qtd qtde frequencia contagem pcs
    pieces occurrences
""")
TIME_ENGLISH = vocabulary("""
    time times age ages life lives lifetime lifetimes lifespan duration durations ttf tbf tte
    runtime uptime mileage odometer distance usage hour hours hrs day days week weeks month months
    year years minutes seconds cycle cycles km kilometers kilometres miles revolutions operations
    actuations futime survtime failtime mis
""")
TIME_OTHER = vocabulary("""
    zeit zeiten alter dauer laufleistung stunden tag tage woche wochen monat monate jahr jahre
    zyklen lastwechsel lastspiele kilometer kilometerstand temps duree vie heure heures jour jours
    semaine semaines mois annee annees kilometrage tiempo tiempos edad duracion vida hora horas
    dia dias semana semanas mes meses ano anos ciclo ciclos kilometraje kilometros tempo tempos
    idade duracao quilometragem horimetro
""")
GERMAN_TIME = ("zeit", "zeiten", "stunden", "dauer", "lebensalter", "zyklen", "monate")
PERIOD = vocabulary("""
    period periods interval intervals inspection inspections quarter periode intervall intervalle
    zeitraum inspektion quartal periodo intervalo inspeccion inspecao trimestre
""")
ONE_PERIOD = vocabulary("""
    day week month quarter year tag woche monat quartal jahr jour semaine mois annee dia semana mes
    ano trimestre period interval periode intervall intervalle periodo intervalo
""")
STATUS = vocabulary("status statut estado etat estatus situacao observed delta")
STATE = vocabulary("state condition outcome result zustand ergebnis resultat resultado condicao")
INDICATOR = vocabulary("flag indicator ind indicador indicateur occurred observed unit bool yn")
CAUSE = vocabulary("mode modes cause causes mechanism reason causa modo motivo ursache grund")
TYPE = vocabulary("type code category tipo art typ codigo")
LOWER = vocabulary("lower left low lo min untere inferieure inferieur inf inferior")
UPPER = vocabulary("upper right high hi max obere superieure superieur sup superior")
ENTRY = vocabulary("""
    entry enter entered truncation truncated trunc eintritt entree entrada ingreso troncature
    truncamiento truncamento
""")
START = vocabulary("start begin beginning initial beginn anfang debut inicio inicial")
END = vocabulary("end stop final ende fin fim")
IDENTITY = vocabulary("id serial sn index idx row lot batch serie")
# What is tested. Alone these name a unit; beside other words they add nothing, as in `Part age`.
THING = vocabulary("""
    part asset item component equipment machine device system vehicle engine motor pump bearing
    product specimen teil bauteil anlage maschine gerat pumpe equipement pompe composant equipo
    maquina bomba componente pieza equipamento peca
""")
THINGS = vocabulary("""
    parts assets items components machines devices systems vehicles engines motors pumps bearings
    products specimens samples drives teile bauteile anlagen maschinen gerate pumpen equipements
    pompes composants equipos maquinas bombas componentes piezas equipamentos pecas
""")
NUMBER_SIGNS = vocabulary("number num no nr numero tag code")
MEASURES = vocabulary("hz khz rpm 1_min g kg lb lbs kn mpa ksi psi bar mm v kv ma c degc k")
UPKEEP = vocabulary("""
    repair repairs downtime down outage labor labour mttr ttr reparaturzeit reparaturdauer
    stillstandszeit reparation reparacion reparo
""")
NOT_AN_AGE = UPKEEP | vocabulary("""
    rate percent pct fraction probability prob reliability unreliability hazard rank cost costs
    price temp temperature voltage stress load pressure humidity mtbf mttf dwell duty design
    mean median expected predicted log ln cdf pdf severity comment comments note notes remark
    remarks description location site operator customer supplier vendor manufacturer model name
    warranty rated target planned scheduled lead response garantie garantia color colour
    plant line shift region country sex gender material brand version revision treatment
    kosten temperatur bemerkung kommentar standort hersteller uhrzeit taux cout commentaire tasa
    costo coste temperatura taxa custo severidade observacao observaciones
""")
DATE = vocabulary("date dates dt datetime timestamp datum fecha")
IN_SERVICE = START | vocabulary("""
    install installed installation commissioned commissioning service inservice started sold sale
    sales ship shipped shipment shipping delivered delivery deployed deployment purchase purchased
    activated activation inbetriebnahme einbau eingebaut liefer verkaufs installations mise pose
    vente livraison instalacion instalado puesta venta alta instalacao venda operacao
""")
OUT_OF_SERVICE = (
    END
    | SUSPENDED
    | vocabulary("""
    last seen removed removal retired retirement exit ended out censor censored censoring
    decommissioned replaced replacement ausbau letzte depose retrait derniere baja retiro retirada
    ultima remocao
""")
)
NOT_AN_EVENT = vocabulary("""
    next due planned scheduled expiry expiration expires maintenance created modified wartung
""")
MADE = vocabulary("manufacture manufactured manufacturing production build built mfg fabricacao")

# Whole names, with the spaces taken out, whose words would mislead one by one.
_PHRASES = {
    "time": "t x timetofors stateendtime timefailed",
    "state": "fs fors stateors statefors sf fc pf",
    "failed": "uncensored notcensored",
    "censor": "censorcode censoringindicator censoringtype",
    "count": "numberinstate numberingroup weight weights wt unitcount numberofunits numberofitems "
    "numberofevents nunits totalunits groupsize caseweight caseweights",
    "lower": "xl tlower lb lowerbound lowerlimit untergrenze lastinspected lastinspection "
    "lastinspectedtime lastgood lastok intervalstart periodstart",
    "upper": "xr tupper ub upperbound upperlimit obergrenze intervalend periodend foundfailed "
    "firstfailed failurefound",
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
    "population": "population fleet fleetsize samplesize unitsinservice numberinservice "
    "unitsontest numberontest unitsinfield installedbase bestand parc poblacion populacao",
    "inspected": "inspected numberinspected unitsinspected ninspected",
    "other": "timeofday",
    "unit": "unit timeunit timeunits unitoftime uom einheit unite unidad unidade",
    "identity": "no nr item obs observation sample specimen unitno unitnumber itemno itemnumber "
    "samplenumber sampleno failureno failurenumber lfdnr subsetid seriennummer ativo activo",
}
BY_PHRASE = {phrase: kind for kind, phrases in _PHRASES.items() for phrase in phrases.split()}
