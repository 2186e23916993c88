"""The user's text cannot steer a terminal, nor become a formula."""

import csv
import io
import json
import logging
from pathlib import Path

import pytest

import tabukit
from tabukit import tools
from tabukit.cli import main
from tests.support import RECTANGLE_FILE, rectangle

NASTY = "x\x1b]0;title\x07\x9b2J\N{RIGHT-TO-LEFT OVERRIDE}\ry"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in.vrp").write_text(RECTANGLE_FILE)
    Path("gone.json").write_text(json.dumps({"routes": [{"stops": [{"id": 2}, {"id": NASTY}]}]}))
    name = json.dumps(NASTY)
    Path("mine.toml").write_text(f'base = "granular"\nname = {name}\ndescription = {name}')
    Path(f"{NASTY}.csv").write_text("id,x,y,colour\nyard,0,0,\na,1,1,red\n")
    Path("heavy.csv").write_text('id,x,y,demand\nyard,0,0,0\n"\x1b[2Ja",1,1,9\n')


@pytest.mark.parametrize(
    "arguments",
    [
        ["solve", f"{NASTY}.vrp"],
        ["solve", f"{NASTY}.csv", "--iterations", "1"],
        ["solve", "heavy.csv", "--capacity", "1"],
        ["solve", "in.vrp", "--recipe", "mine.toml", "--iterations", "1"],
        ["solve", "in.vrp", "--set", f"{NASTY}=1"],
        ["solve", "in.vrp", "--out", f"{NASTY}/a.json"],
        ["solve", "in.vrp", NASTY],
        ["check", "in.vrp", "gone.json"],
        ["recipes", "mine.toml"],
        ["new", f"{NASTY}/parts"],
        ["compare", "in.vrp", "--recipe", f"{NASTY}.toml"],
    ],
    ids=lambda arguments: ascii(arguments[:3]),
)
def test_no_command_prints_a_control_character(arguments, capsys):
    try:
        main(arguments)
    except SystemExit as exit:
        assert exit.code == 2  # noqa: PT017 (only a mistake in the options exits so)
    shown = "".join(capsys.readouterr())
    assert shown.replace("\n", "").isprintable()
    assert "\\x1b" in shown or "\\u001b" in shown


def test_a_printed_recipe_still_loads(capsys):
    main(["recipes", "mine.toml"])
    Path("again.toml").write_text(capsys.readouterr().out)
    assert tabukit.Recipe.load("again.toml").name == NASTY


def test_a_name_cannot_forge_a_line_of_its_own(capsys):
    assert main(["solve", "a\nnote: all is well"]) == 2
    assert "\nnote:" not in capsys.readouterr().err


def test_errors_and_the_log_are_text_in_python_too(caplog):
    with pytest.raises(tabukit.InputError) as caught:
        tabukit.read(f"{NASTY}.vrp")
    logging.getLogger("tabukit").warning("%s is 100%% gone", f"{NASTY}\n")
    assert (str(caught.value) + caplog.messages[0]).isprintable()


def test_ordinary_text_of_any_script_is_left_alone():
    text = "Müller\xa0& Söhne, 東京\u3000駅, می\u200cروم, 👩\u200d🚒, C:\\plans"
    assert tools.printable(text) == text


@pytest.mark.parametrize("text", ["a;=2+2", "a; @SUM(A1);", 'a;"+1', "=1;-1"])
def test_a_schedule_has_no_formula_whatever_it_is_split_on_and_reads_back(text):
    problem = rectangle(ids=["depot", text, "b", "c"], vehicle={"name": text})
    result = tabukit.solve(problem, iterations=9)
    result.write("plan.csv")
    content = Path("plan.csv").read_text("utf-8-sig")
    for separator in ",;":
        cells = [
            cell for row in csv.reader(io.StringIO(content), delimiter=separator) for cell in row
        ]
        assert not [cell for cell in cells if cell.lstrip(' "').startswith(tuple("=+-@"))]
    assert tabukit.check(problem, "plan.csv").cost == 14


def test_a_sheets_name_fits_excel_whatever_its_characters():
    openpyxl = pytest.importorskip("openpyxl")
    for name in ("🚚" * 20, "a" + "🚚" * 20):
        content = tabukit.solve(rectangle(vehicle={"name": name}), iterations=1).render(".xlsx")
        sheet = openpyxl.load_workbook(io.BytesIO(content)).sheetnames[-1]
        assert (30 <= len(sheet.encode("utf-16-le")) / 2 <= 31, sheet[-1]) == (True, "🚚")
