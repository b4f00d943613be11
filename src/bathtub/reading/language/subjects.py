"""Words in column names that tell a log from a list of lives."""

from bathtub.reading.language.words import vocabulary

# One piece of equipment, which may have many rows.
SYSTEM = vocabulary("""
    system sys unit id serial sn vin tag asset equipment equip eqp machine vehicle engine motor
    pump device compressor turbine generator genset transformer boiler chiller fan blower gearbox
    conveyor crusher mill press robot crane hoist elevator lift escalator truck lorry car bus van
    tram train locomotive loco railcar wagon aircraft airplane plane tail helicopter ship vessel
    boat tractor excavator loader dozer forklift harvester rig well server host node printer copier
    scanner atm lathe furnace kiln reactor inverter registration plate hull chassis patient subject
    anlage maschine gerat fahrzeug pumpe aggregat seriennummer inventarnummer einheit lkw
    systeme equipement vehicule pompe appareil engin camion unite matricule immatriculation
    sistema equipo maquina vehiculo bomba activo unidad equipamento veiculo ativo unidade caminhao
""")
# A kind of unit or a condition, which many units share.
FACTOR = vocabulary("""
    group subset set lot batch type kind class category model make brand family design version
    revision variant generation series supplier vendor manufacturer maker source site plant factory
    location region country customer operator line shift material alloy compound grade coating
    lubricant oil formulation recipe process method treatment arm condition environment level test
    trial run experiment study cohort vintage population fleet config configuration product sku
    size temperature temp celsius kelvin fahrenheit voltage volts kv stress load pressure humidity
    current speed dose mode cause reason
    gruppe los charge typ modell lieferant hersteller werk standort werkstoff temperatur spannung
    groupe modele fournisseur fabricant grupo lote tipo modelo proveedor fornecedor fabricante
""")
# These group lives, but in a log of stops they are what stops.
PLACE = vocabulary("line plant site station feeder linie ligne linea linha")
PART = vocabulary("""
    part parts component item position subsystem assembly module spare teil bauteil ersatzteil
    komponente baugruppe piece composant organe pieza componente repuesto peca
""")
# What is counted in a running time.
EVENTS = vocabulary("""
    failures fails faults breakdowns repairs replacements removals incidents outages stops
    stoppages trips leaks breaks bursts callouts malfunctions events
    alarms errors jams shutdowns interventions
    ausfalle ausfaelle storungen stoerungen reparaturen pannes defaillances reparations arrets
    fallas fallos averias reparaciones paradas falhas reparos quebras
""")
EXPOSURE = vocabulary("exposure total fleet accumulated observed")
RUNNING_TIME = EXPOSURE | vocabulary("operating running run service")
CUMULATIVE = vocabulary("""
    cumulative cum cumul accumulated kumuliert kumulierte cumule cumulees acumulado acumuladas
""")
DURATION = vocabulary("""
    duration length lasted minutes mins min lost delay stop stops stoppage stopped idle offline
    dauer minuten stillstand ausfalldauer stordauer duree arret duracion minutos parada paro duracao
""")
# An age that starts again with each part or repair.
LIFE = vocabulary("""
    life lives lifetime lifespan ttf tbf between since gap interarrival interval uptime survival
    lebensdauer standzeit zwischen seit vie entre depuis vida desde
""")
FROM_NEW = vocabulary("new installation install commissioning start cumulative neu neuf nuevo")
# Worked out from the ages, as for a probability plot.
DERIVED = vocabulary("rank ranks order position ln log log10 cdf pdf hazard quantile")
