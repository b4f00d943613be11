import re
import shlex

import pytest

import bathtub as bt
from bathtub.reading import read
from tests.reading.shorthand import file, lives, refusal, rows_for, run

DATES = "installed,failure date / "


@pytest.mark.parametrize(
    ("table", "readings"),
    [
        ("time,censored / 10,0 / 20,1", ["10 20+", "10+ 20"]),
        ("tempo,censura / 10,0 / 20,0", ["10 20", "10+ 20+"]),
        ("hours,km / 10,5 / 20,7", ["10 20", "5 7"]),
        ("time,time / 10,5 / 20,7", ["10 20", "5 7", "10 20 5+ 7+"]),
        ("time,flag / 10,0 / 25,1 / 30,1", ["10 25+ 30+", "10+ 25 30", "10 25 30"]),
        ("time,xyz / 10,a / 25,b / 30,a", ["10 25+ 30", "10+ 25 30+", "10 25 30"]),
        ("time,remarks / 10,worn / 25,still running", ["10 25+", "10+ 25", "10 25"]),
        ("time,status / 10,wear / 25,censored / 30,surge", ["10 25+ 30", "10 25 30"]),
        ("time,mode / 10,wear / 25,", ["10 25+", "10 25"]),
        (DATES + "03/04/2024,05/04/2024", ["2", "61"]),
        ("time / 1.250 / 950", ["1.25 950", "1250 950"]),
        ('horas,status / "3,600",F', ["3.6", "3600"]),
        ("Zeit;Status / 1.251;F", ["1.251", "1251"]),
        ("hours,failures / 10,5 / 25,3 / 30,2", ["10x5 25x3 30x2", "0-10x5 10-25x3 25-30x2"]),
        ("t,failures / 0,5 / 1,3", ["0-1x5 1-2x3", "0x5 0-1x3"]),
        ("t,failures / 1,1 / 2,0 / 3,1", ["1 2+ 3", "0-1 2-3"]),
        ("start,end,status / 2,10,F / 5,20,S", ["10@2 20+@5", "2-10 20+"]),
        ("start,time / 2,10 / 5,20", ["10@2 20@5", "2-10 5-20", "10 20"]),
        ("time,weight / 10,70 / 20,80", ["10x70 20x80", "10 20"]),
        ("1 / 2 / 3 / 4 / 5 / 7 / 22", ["1 2 3 4 5 7", "1 2 3 4 5 7 22"]),
        ("time,Warranty / 10,Yes / 25,No", ["10 25+", "10+ 25", "10 25"]),
        ("time,Asset Status / 10,1 / 25,0", ["10 25+", "10+ 25", "10 25"]),
        ("time,Failure/Suspension / 10,1 / 25,0", ["10 25+", "10+ 25", "10 25"]),
        ("time,note / 10,leak / 25,did not fail / 30,", ["10 25+ 30", "10 25 30"]),
        ("time,Repair cost / 10,250 / 25, / 30,80", ["10 25+ 30", "10 25 30"]),
        ("time,Reason / 10,Failure / 25,Preventive", ["10 25+", "10+ 25", "10 25"]),
        ("time,Failure code / 10,12 / 25,0", ["10 25+", "10 25"]),
        ("Failure (h),flag / 10,1 / 25,0", ["10 25+", "10+ 25", "10 25"]),
        ("time,status,Valves / 10,F,1 / 25,S,30 / 30,F,1", ["10 25+x30 30", "10 25+ 30"]),
        ("time,status,size / 10,F,1 / 25,S,3 / 30,F,2", ["10 25+x3 30x2", "10 25+ 30"]),
        ("week,RMAs / 1,5 / 2,3 / 3,7", ["0-1x5 1-2x3 2-3x7", "5 3 7", "1 2 3"]),
        ("time,status,claims / 10,F,2 / 20,S,3", ["10x2 20+x3", "10 20+"]),
        ("time,time2,event / 2,10,1 / 5,20,0", ["2 5+", "10 20+", "2-10 20+", "10@2 20+@5"]),
        ("Stress (MPa),MTTF / 300,10 / 200,25", ["300 200", "10 25"]),
        ("5 units on test / hours / 10 / 25", ["10 25 25+x3", "10 25"]),
        ("9 2 3 4 5 / 6 7 8 9 1", ["1 2 3 4 5 6 7 8 9x2", "6 9"]),
    ],
)
def test_each_reading_comes_with_an_option_that_gives_it(table, readings):
    lines = [line for line in refusal(table).splitlines()[1:] if ": --" in line]
    offered = [
        re.match(r"  If .*?: --.*? \((\w+=[^)].*?)\)(,|$)", line)[1]
        for line in lines
        if "--" in line
    ]
    results = [rows_for(read(file(table), **eval(f"dict({options})"))) for options in offered]
    assert results == [lives(reading) for reading in readings]
    typed = [re.match(r"  If .*?: (--.*?) \(\w+=", line)[1] for line in lines]
    assert [rows_for(_from_command(table, flags)) for flags in typed] == results


def _from_command(table, flags):
    return run("-", *shlex.split(flags), stdin=file(table).read())[1]


@pytest.mark.parametrize(
    ("table", "where"),
    [
        ("time / 10 / abc / 30", "Row 3, column 'time': 'abc'"),
        ("Title /  / time,status / 10,F /  / -5,S", "Row 6, column 'time': '-5'"),
        ("n/a / 10 / 30", "Row 1, column 1: 'n/a'"),
        ("about 5 / 10 / 30", "Row 1, column 1: 'about 5'"),
        ("time / roughly 5 / 10 / 30", "Row 2, column 'time': 'roughly 5'"),
        ("#REF!,F / 10,F / 30,S", "Row 1, column 1: '#REF!'"),
        ("time / 10 / inf", "Row 3, column 'time': 'inf'"),
        ("time / 10 / NaN / 5", "Row 3, column 'time': 'NaN'"),
        ("time;status / 1.5;F / 2,5;F / 3.5;S", "Row 3, column 'time': '2,5'"),
        ("time / 10 h / 20 d / 30 h", "Row 3, column 'time': '20 d'"),
        ("id,time / A,10 / B,", "Row 3, column 'time': the empty cell"),
        ("time,status / 10,F / 25,S / 30,Q", "Row 4, column 'status': 'Q'"),
        ("time,status / 10,F / 25,S / 30,", "Row 4, column 'status': the empty cell"),
        ("time,failed / 10,1 / 25,2 / 30,0", "Row 3, column 'failed': '2'"),
        ("time,count / 10,1.5", "Row 2, column 'count': '1.5'"),
        ("time,entry / 10,15", "Row 2, column 'entry': '15'"),
        ("lower,upper / 10,5", "Row 2, column 'upper': '5'"),
        (DATES + "2024-02-01,2024-01-31", "Row 2, column 'failure date': '2024-01-31'"),
        (DATES + "2024-01-01,2024-02-01 / 2024-01-01,2024-02-30", "Row 3, column 'failure date'"),
        (DATES + "13/01/2024,14/01/2024 / 01/01/2024,01/15/2024", "Row 3, column 'failure date'"),
        ("Month,Shipped,Feb,Mar / Jan,2,1,2", "Row 2, column 'Shipped': '2'"),
        ("Month,Shipped,Feb,Mar / Jan,9,1,2 / Mar,9,1,", "Row 3, column 'Feb': '1'"),
        ("time,status / 10,F / 1,200,S / 30,F", "Row 3 has 3 cells"),
        ("time count entry / 10 1 0 / 20 5 / 30 1 0", "Row 3 has 2 cells"),
        ('time,status,note / 10,F,"open / 20,S,x', "Row 2 has a quotation mark"),
    ],
)
def test_a_bad_cell_is_pointed_at(table, where):
    assert where in refusal(table)


@pytest.mark.parametrize(
    ("table", "options", "remedy"),
    [
        ("", {}, "empty"),
        ("time,status", {}, "no rows of data"),
        ("12,5 / 13,7", {}, "--decimal ,"),
        (DATES + "2024-01-01,", {}, "--as-of"),
        (DATES + "2024-01-01,2024-03-01", {"as_of": "2023-02-01"}, "before the first record"),
        (DATES + "2024-01-01,", {"as_of": "03/04/2024"}, "--date-order dmy"),
        (DATES + "2024-01-01,2024-03-01", {"unit": "km"}, "cannot be given in 'km'"),
        ("Month,Failures / 2024-01,5 / 2024-02,3", {}, "calendar dates"),
        ("time,status / 1,F", {"time": "age"}, "'time' or 'status'"),
        ("time,status / 1,F / 2,S", {"failed": "X"}, "'F' and 'S'"),
        ("time,status / 1,Broken / 2,Brokn / 4,In use", {"failed": "Broken"}, "'Brokn'"),
        ("time / 1", {"failed": 1}, "--status"),
        ("time / 1 / 2", {"units": 1}, "lists 2"),
        ("time,group / 1,A / 2,B", {"units": 5}, "which group"),
        ("time / 1", {"layout": "wide"}, "'periods'"),
        ("time / 1", {"encoding": "rot13"}, "not a text encoding"),
        ("time / 1", {"sheet": "A"}, "not a workbook"),
        ("x,c,tr / 1,0,5", {}, "Right truncation"),
        ("hours / 10 / 25 / 30 / 45 / 97 others are still running", {}, "--units"),
        ("Month,Shipped,Returned / 1,100,2 / 2,120,3", {}, "Nevada chart"),
        ("Month,Failures / 202401,3 / 202402,2", {}, "calendar dates"),
        ("Start km,End km / 1000,1120 / 1120,1460", {}, "their difference"),
        ("Equipment,Status / 10004711,F / 10004712,S", {}, "No column of ages"),
        ("time,status,count / 10,F, / 25,S,", {}, "--ignore count"),
        ("hours,survivors / 100,95 / 200,92", {}, "--units"),
        ("Month,Shipped,1,2 / 2024-01,9,1,2 / 2024-02,9,1,0", {}, "Leave those cells empty"),
        ("installed,warranty end,failed / 2024-01-01,2025-01-01,", {}, "--as-of"),
        ("<html><table>", {}, "web page"),
    ],
)
def test_the_remedy_is_named(table, options, remedy):
    assert remedy in refusal(table, **options)


def test_a_survivors_file_must_agree_with_the_failures():
    assert "marks a failure" in refusal("5", survivors=file("time,status / 1,F / 2,S"))
    assert "one unit" in refusal("hours / 5", survivors=file("days / 9"))


def test_messages_cannot_act_on_a_terminal():
    assert "\x1b" not in refusal("time / 1 / \x1b[2Jx / 3")


def test_a_question_carries_its_choices_as_options_to_set(tmp_path):
    path = tmp_path / "units.csv"
    path.write_text("hours,censor\n10,0\n20,1\n35,1\n")
    with pytest.raises(bt.AmbiguityError, match=r"units\.csv") as asked:
        bt.read(path)
    assert [bt.read(path, **choice.options).n_failures for choice in asked.value.choices] == [1, 2]
