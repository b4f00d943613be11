import datetime as dt

import pytest

from bathtub.reading import read
from tests.reading.shorthand import file, lives, refusal, rows_for

LISTS = [
    ("5", "5"),
    ("30 / 10 / 10", "10x2 30"),
    ("10 20 30", "10 20 30"),
    ('40, 540, "1,419", "50,470"', "40 540 1419 50470"),
    ("Failures / 10 / 20", "10 20"),
    ("Suspensions / 10 / 20", "10+ 20+"),
    ("Pump 7 / 10 / 20", "10 20"),
    ("No.,Value / 1,10 / 2,30 / 3,20", "10 20 30"),
    ("n,time / 1,10 / 2,30 / 3,20", "10 20 30"),
    ("time / 10 / 20+ / >30 / <5", "10 20+ 30+ 0-5"),
    ("time / 1:30:00 / 0:15:00", "1.5 0.25"),
    ("Failures,Suspensions / 10,30 / 20, / 25,", "10 20 25 30+"),
    ("Failure time,Suspension time / 10,30 / ,40", "10 30+ 40+"),
    ("Failed,Qty,Suspended,Qty / 10,1,30,5 / 20,2,40,6", "10 20x2 30+x5 40+x6"),
    ("N°;Temps (h) / 4;120 / 9;340", "120 340"),
    ("Test of 2 units with no suspensions / hours / 10 / 25", "10 25"),
    ("Lot 250 tested in May / hours / 10 / 25", "10 25"),
    ("time,Description / 10,suspension arm / 25,tyre / 30,axle / 45,brake", "10 25 30 45"),
    ("id,time,visits / A,10,1 / B,25,1 / C,30,40", "10 25 30"),
    ("Load at failure / 300 / 420", "300 420"),
    ("Failure #,Hours / 1,30 / 2,42 / 3,55 / 4,70", "30 42 55 70"),
    ("Specimen,Stress (MPa),N / 1,300,12000 / 2,200,95000", "12000 95000"),
    ("Time,Material,Pump / 10,steel,P1 / 20,brass,P2 / 30,steel,P1", "10 20 30"),
    ("id,hours / A,10 / B,30 / MTBF,20 / Beta,1.3 / Eta,22", "10 30"),
    ("id,hours / Alpha,10 / Beta,30", "10 30"),
    ("hours / ----- / 10 / 30 / (2 rows)", "10 30"),
    ("Failures,10,20,25 / Suspensions,30,40", "10 20 25 30+ 40+"),
]
STATUSES = [
    ("fail,time / F,57 / S,76", "57 76+"),
    ("12,F / 13,S", "12 13+"),
    ("time,failed,count / 10,1,2 / 20,0,1000000000", "10x2 20+x1000000000"),
    ("time,event / 10,1.0 / 20,0.0", "10 20+"),
    ("time,suspended / 10,0 / 20,1", "10 20+"),
    ("time,censored / 10,FALSE / 20,TRUE", "10 20+"),
    ("time,censored (1=yes) / 10,0 / 20,1", "10 20+"),
    ('time,"Status (0=failed, 1=suspended)" / 10,0 / 20,1', "10 20+"),
    ("time,xyz / 10,Failed. / 20, still running", "10 20+"),
    ("time,failed,censored / 10,1,0 / 25,0,1", "10 25+"),
    ("time,status,state / 10,F,TX / 20,S,CA", "10 20+"),
    ("time,Reason / 10,Failed / 20,Censored", "10 20+"),
    ("customer,lower,upper,wear / Total,5,,Average / B,6,6,Poor / C,7,7,Average", "5+ 6 7"),
    ("time,status,entry / 10,F,2 / 20,S,", "10@2 20+"),
    ("Hour,Censoring Indicator,DegreesC,Count / 10,Censored,61,13 / 9,Failed,130,1", "9 10+x13"),
    ("id,installed,failure date,hours / A,2023-01-15,2023-06-20,36 / B,2023-02-01,,60", "36 60+"),
    ("time,Not Censored / 10,TRUE / 20,FALSE", "10 20+"),
    ("Censoring time,status / 10,F / 20,S", "10 20+"),
    ("Part Age,Part failed / 10,1 / 20,0", "10 20+"),
    ("Load cycles,Failure Y/N,Voltage / 10,Y,5 / 20,N,9", "10 20+"),
    ("time,result / 10,F / 20,P", "10 20+"),
    ("time,Status,Failed / 10,Closed,1 / 20,Closed,0 / 30,Open,0", "10 20+ 30+"),
    ("time,status,Frequency (Hz),n (rpm),T (°C),TL / 10,F,50,900,85,1 / 20,S,60,900,9,2", "10 20+"),
    ("hours,status,Number of pumps,Down time / 10,F,2,1 / 20,S,3,0", "10x2 20+x3"),
    ("failure date,hours / 2024-01-11,10 / 00.00.0000,20 / 0,30", "10 20+ 30+"),
    ("Asset,Year installed,Year failed / A,2001,2011 / B,2004,2005", "10 1"),
    ("Betriebsstunden;Ausgefallen;Anzahl / 10;ja;2 / 20;nein;3", "10x2 20+x3"),
    ("Lebensdauer;Zustand / 10;Ausfall / 20;läuft", "10 20+"),
    ("Durée de vie;État;Quantité / 10;en panne;2 / 20;censuré;1", "10x2 20+"),
    ("Horas;Estado;Cantidad / 10;Falla;2 / 20;Suspendido;3", "10x2 20+x3"),
    ("tempo_ate_falha;falhou / 10;S / 20;N", "10 20+"),
]
EXPORTS = [
    ('"","time","status" / "1",10,2 / "2",20,1', "10 20+"),
    ('"time" "status" / "1" 10 1 / "2" 20 0', "10 20+"),
    ("start,stop,event / 0,10,1 / 5,20,0", "10 20+@5"),
    ("duration,observed / 10,True / 20,False", "10 20+"),
    ("T,E / 10,1 / 20,0", "10 20+"),
    ("Time,Censor / 10,F / 20,C", "10 20+"),
    ("Start,End,Frequency / *,10,2 / 10,20,3 / 20,*,5", "0-10x2 10-20x3 20+x5"),
    ("Start Time,End Time,Count / ,10,2 / 12,12,1 / 20,,5", "0-10x2 12 20+x5"),
    ('x,c,n,tl / 10,0,1,2 / 20,1,2,0 / 30,-1,3,0 / "[1, 2]",2,1,0', "10@2 20+x2 0-30x3 1-2"),
    ("xl,xr,n / 1,2,3 / 5,inf,4", "1-2x3 5+x4"),
    ("event time,censor code,number of events / 10,F,2 / 20,C,5", "10x2 20+x5"),
    (
        "failures,number of failures,right censored,number of right censored / 10,2,30,5 / 20,1,,",
        "10x2 20 30+x5",
    ),
    ("category,time,quantity / F,10,2 / C,20,5", "10x2 20+x5"),
    ("  Serial  Hours Status / 0      A  120.0      F / 1      B  340.5      S", "120 340.5+"),
    ("left,right,qty / 10,10,1 / 0,5,2 / 20,-1,3", "10 0-5x2 20+x3"),
    ("State F or S,Time to F or S / F,10 / S,20", "10 20+"),
    (
        "Number in State,Last Inspected,State F or S,State End Time / 2,5,F,10 / 5,10,S,20",
        "5-10x2 20+x5",
    ),
]
PERIODS = [
    ("t,failures,reliability / 1,5,0.5 / 2,0,0.5 / 3,5,0", "0-1x5 2-3x5"),
    ("month,failures / 1,5 / 2,3 / 5,1", "0-1x5 1-2x3 4-5"),
    ("month,count / 1,5 / 2,3", "0-1x5 1-2x3"),
    ("Period,Failed / 1,5 / 2,3", "0-1x5 1-2x3"),
    ("Number of failures / 5 / 3", "0-1x5 1-2x3"),
    ("Month,1,2,3 / Failures,5,0,1", "0-1x5 2-3"),
    ("week,cumulative failures / 1,5 / 2,8", "0-1x5 1-2x3"),
    ("hours,failures,suspensions / 100,5,1 / 200,3,9", "0-100x5 100+ 100-200x3 200+x9"),
    ("month,failures,survivors / 1,5,95 / 2,3,92", "0-1x5 1-2x3 2+x92"),
    ("month,at risk,failures / 1,100,5 / 2,90,3", "0-1x5 1+x5 1-2x3 2+x87"),
    ("month,Failed pumps,Units in service / 1,5,100 / 2,3,95", "0-1x5 1-2x3 2+x92"),
    ("hours,Number surviving / 0,100 / 50,95 / 200,92", "0-50x5 50-200x3 200+x92"),
    ("Start,End,Failures,Censored / 0,10,3,1 / 10,20,2,4", "0-10x3 10+ 10-20x2 20+x4"),
    ("Months,Failures / 1-3,3 / 4-6,2 / 7-9,5", "0-3x3 3-6x2 6-9x5"),
    ("Age,Failures / 0-9,3 / 10-19,2 / 20+,5", "0-10x3 10-20x2 20+x5"),
    ("age,inspected,failed / 4,39,0 / 10,53,4", "4+x39 0-10x4 10+x49"),
    ("Interval,Failures / 0-100,5 / 100-200,3 / >200,10", "0-100x5 100-200x3 200+x10"),
    ("from,to,failures / 0,100,1 / 100,250,0 / 250,300,1", "0-100 250-300"),
    ("month,failures / 1,5 / 2,3 / ,8", "0-1x5 1-2x3"),
    # The survivors' age and number both happen to be the sums of the rows above.
    ("lower,upper,count / 0,1,2 / 1,2,2 / 2,3,1 / 3,,5", "0-1x2 1-2x2 2-3 3+x5"),
]
CHART = "1x5 2x3 1+x138 2+x94"
CHARTS = [
    (",SHIP,Jul. 2010,Aug. 2010 / Jun. 2010,100,3,3 / Jul. 2010,140,-,2", CHART),
    ("Qty,Period,Jul-10,Aug-10 / 100,Jun-10,3,3 / 140,Jul-10,0,2", CHART),
    ("01/08/2010,01/07/2010,Sold,Month / 3,3,100,01/06/2010 / 2,,140,01/07/2010", CHART),
    ("Monat;Geliefert;Jan;Feb;Summe / Dez;100;3;3;6 / Jan;140;;2;2 / Summe;240;3;5;8", CHART),
    ("Month,Shipped,1,2 / 2024-01,100,3,3 / 2024-02,140,2,", CHART),
    ("Month,Shipped,1 MIS,2 MIS / 2024-01,100,3,3 / 2024-02,140,2,", CHART),
    ("Month,Shipped,Returns 202402,Returns 202403 / 202401,100,3,3 / 202402,140,,2", CHART),
    ("Month,Shipped,Feb,Mar,Apr / Jan,100,3,3, / Feb,140,,2,", CHART),
    ("Week,Sold,2025-W01,2025-W02 / 2024-W52,9,3,1", "7x3 14 14+x5"),
    ("Month,Shipped,2,3 / 1,100,3,3 / 2,140,,2", CHART),
    ("Month,Shipped,2024-01,2024-02 / 2024-01,100,3,3 / 2024-02,140,,2", CHART),
    (
        "Week,Shipped,2024-01-08,2024-01-15 / 2024-01-01,100,3,3 / 2024-01-08,140,,2",
        "7x5 14x3 7+x138 14+x94",
    ),
]


@pytest.mark.parametrize(("table", "expected"), [*LISTS, *STATUSES, *EXPORTS, *PERIODS, *CHARTS])
def test_needs_no_options(table, expected):
    assert rows_for(read(file(table))) == lives(expected)


@pytest.mark.parametrize(
    ("table", "options", "expected"),
    [
        ("month,failures / 1,5 / 2,0", {"units": 20}, "0-1x5 2+x15"),
        ("10 / 25", {"units": 5}, "10 25 25+x3"),
        ("10 / 25", {"units": 5, "as_of": "40"}, "10 25 40+x3"),
        ("5 / 3", {"layout": "periods"}, "0-1x5 1-2x3"),
        ("time,count / 10,5 / 25,3", {"layout": "periods"}, "0-10x5 10-25x3"),
        (
            "a,b,c / 10,x,2 / 20,y,3",
            {"time": "A", "status": 2, "failed": "y", "count": "3"},
            "10+x2 20x3",
        ),
        (
            "Life (h),s / 1,a / 2,b / 3,c",
            {"time": "life", "status": "s", "failed": "a,c"},
            "1 2+ 3",
        ),
        ("time,status / 1,TRUE / 2,FALSE", {"failed": 0}, "1+ 2"),
        ("time,failed / 1,x / 2,", {"failed": "x"}, "1 2+"),
        ("a,b / 1,2 / 3,", {"lower": "a", "upper": "b"}, "1-2 3+"),
        ("time / 7 / 10 / 20", {"header": 2}, "10 20"),
        ("time / 7 / 10 / 20", {"footer": 2}, "7"),
        (CHARTS[0][0], {"layout": "periods"}, "0-1x5 1-2x3 1+x138 2+x94"),
    ],
)
def test_options(table, options, expected):
    assert rows_for(read(file(table), **options)) == lives(expected)


@pytest.mark.parametrize(
    "table",
    [
        "installed,failed / 2024-01-21,2024-02-01 / 2024-01-05,",
        "In service,Failure date / 21/01/2024,01/02/2024 / 05/01/2024,n/a",
        "In service,Failure date / 1/21/24,2/1/24 / 1/5/24,",
        "Inbetriebnahme;Ausfalldatum / 21.01.2024;01.02.2024 / 05.01.2024;",
        "Mise en service;Date de panne / 21 janv. 2024;1er février 2024 / 5 janv. 2024;",
        'Ship date,Return date / "Jan 21, 2024",01-Feb-24 / "January 5th, 2024",',
        "data_instalacao,data_falha / 45312,45323 / 45296,",
        "fecha de instalación,fecha de falla / 20240121,20240201 / 20240105,",
        "DateOfInstall,DateOfFailure / 2024-01-21,2024-02-01 / 2024-01-05,9999-12-31",
        "installed,failed on,Labor hours / 2024-01-21,2024-02-01,3 / 2024-01-05,still running,0",
        "installed,failed on,Days to failure / 2024-01-21,2024-02-01,11 / 2024-01-05,,",
        "installed,last service,failed / 2024-01-21,2024-01-22,2024-02-01 / 2024-01-05,2024-01-09,",
        "installed,status date,status / 2024-01-21,2024-02-01,F / 2024-01-05,2024-03-01,S",
        "start,end,status / 2024-01-21,2024-02-01,F / 2024-01-05,2024-03-01,S",
        "installed,failed on,last seen / 2024-01-21,2024-02-01, / 2024-01-05,,2024-03-01",
        "installed,failed / 2024-01-21T09:00+01:00,2/1/2024 8:00 AM / 1/5/2024, / ",
    ],
)
def test_dates(table):
    order = "mdy" if "AM" in table else None
    data = read(file(table), as_of=dt.date(2024, 3, 1), date_order=order)
    assert (rows_for(data), data.unit) == (lives("11 56+"), "days")


def test_dates_give_ages_in_the_unit_asked_for_and_late_entry():
    table = "installed,entry date,failed / 2024-01-01,2024-01-02,2024-01-03"
    assert rows_for(read(file(table), unit="h")) == lives("48@24")


@pytest.mark.parametrize("as_of", [2024, "2024-12-31"])
def test_years_stand_in_for_dates(as_of):
    data = read(file("Installed,Failed / 2001,2011 / 2003, / 2024,"), as_of=as_of)
    assert (rows_for(data), data.unit) == (lives("10 21+ 0+"), "years")


def test_time_of_day_beside_a_date_is_no_age():
    assert "No column of ages" in refusal("Date,Time / 2024-01-01,12:30:00 / 2024-01-02,08:00:00")


def test_survivors_file_with_other_columns():
    failures = file("Life (h),group,mode / 10,A,wear / 20,B,surge")
    data = read(failures, survivors=file("hours;qty;group / 30;5;C / 30;1;A"))
    assert rows_for(data) == lives("10 20 30+x6")
    assert (data.unit, data.cause_names) == ("h", ("surge", "wear"))
    assert {name: part.n_units for name, part in data.by_group().items()} == {
        "A": 2,
        "B": 1,
        "C": 5,
    }


def test_survivors_by_date():
    failures = file("installed,failed / 2024-01-01,2024-01-03")
    data = read(failures, survivors=file("installed / 2024-01-05"), as_of="2024-01-10")
    assert rows_for(data) == lives("2 5+")


def test_groups_and_causes_are_kept():
    table = "time,status,Site,Failure mode / 1,F, NA,wear / 2,F,EU,Wear / 3,F,EU,wear / 4,S,EU,n/a"
    data = read(file(table), group="site")
    assert data.group.tolist() == ["NA", "EU", "EU", "EU"]
    assert data.cause.tolist() == ["wear", "wear", "wear", ""]


def test_each_group_has_its_own_periods():
    table = "group,inspection,failures / A,10,1 / B,5,2 / A,30,3 / B,20,4"
    parts = read(file(table)).by_group()
    assert rows_for(parts["A"]) == lives("0-10 10-30x3")
    assert rows_for(parts["B"]) == lives("0-5x2 5-20x4")


@pytest.mark.parametrize(
    ("table", "unit"),
    [
        ("Time (h) / 5", "h"),
        ("Life [1000 cycles] / 5", "1000 cycles"),
        ("run_hrs / 5", "hours"),
        ("time,status / km,- / 5,F", "km"),
        ("time / 5 h / 6h", "h"),
        ("time,unit / 5,days", "days"),
        ("Time to F or S / 5", None),
    ],
)
def test_unit(table, unit):
    assert read(file(table)).unit == unit


def test_notes_account_for_every_row_and_column():
    table = "Pumps / id,Time (h),status / A,10,F /  / B,25,S / C,30,S / Total,65,"
    assert read(file(table)).notes == (
        "Read 3 units from the input: 1 failed, 2 still running; unit of age: h.",
        "Ages from column 'Time (h)'.",
        "Status from column 'status': 'F' is failed; 'S' is still running.",
        "Skipped above the table: row 1, starting 'Pumps'.",
        "Skipped 1 empty row.",
        "Skipped as totals: row 7.",
        "Columns not used: 'id'.",
    )
