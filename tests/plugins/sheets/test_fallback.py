"""A column that the first release ignored cannot get a sheet refused, unless it is asked for."""

import re

import pytest

from tabukit import InputError
from tabukit.plugins.sheets.problem import fallback
from tests.plugins.sheets.samples import BASE, MATRIX, asked_for, content, extended, noted

VAN = "name,count\nVan,1\n"


def warnings(problem):
    return [note for note in problem.notes if note.startswith("warning: ")]


def names(problem):
    return {constraint.name for constraint in problem.constraints}


@pytest.mark.parametrize(
    ("table", "heading", "cells", "reason"),
    [
        ("stops", "setup", ["", 5, "ring twice", ""], "row 4: 'ring twice' is not a number"),
        ("stops", "release", ["", "v2", "v3", ""], "row 3: 'v2' is not a number.* 1 more like it"),
        ("stops", "delivered by", ["", "post", "", ""], "row 3: there is no .*vehicle 'post'"),
        ("stops", "window 2", ["", "north", "", ""], "row 3: 'north' must be one span"),
        ("stops", "order_service", ["", 5, "express", ""], "row 4: 'express' is not a number"),
        ("stops", "due unix", ["", "soon", "", ""], "row 3: 'soon' is not a number"),
        ("stops", "delivers to", ["", "b", "a", ""], "with 'a' in it, row 4: b cannot be in a"),
        ("fleet", "cost per hour", ["ask"], "row 2: 'ask' is not a number"),
        ("fleet", "startup cost", ["high"], "row 2: 'high' is not a number"),
        ("fleet", "break", [30], "with '30' in it, row 2: a break has a length and no window"),
        ("fleet", "max stops", [2.5], "the max stops of Van must be a whole number, not 2.5"),
        ("fleet", "profile", ["senior"], "row 2: 'senior' has no matrix"),
    ],
)
def test_a_new_column_that_makes_no_sense_is_left_out(read, table, heading, cells, reason):
    given = {"stops": BASE, "fleet": VAN}
    given[table] = extended(given[table], **{heading: cells})
    problem = read(**given)
    assert (content(problem), problem.constraints) == (content(read(BASE, fleet=VAN)), ())
    [warning] = warnings(problem)
    assert re.search(f"'{heading}' is ignored.*{reason}.*--column '{heading}=ignore'", warning)
    assert not warnings(read(**given, column={heading: "ignore"}))
    with pytest.raises(InputError):
        read(**given, column={heading: heading.removeprefix("order_")})


def test_the_valid_columns_stay_even_if_they_need_each_other(read):
    stops = extended(setup=["", 5, 5, 5], done_by=["", "Van", "", ""], done_at=["", 9, "", ""])
    fleet = "name,count,break,break start,break end,reload at,max trips\nVan,1,5,20,30,depot,1.5\n"
    problem = read(stops, fleet=fleet)
    expected = read(stops, fleet=fleet, column="max trips=ignore")
    assert names(problem) == names(expected) >= {"breaks", "done", "reloads"}
    assert len(problem.clock_rules.breaks[0]) == 1
    [warning] = set(warnings(problem)) - set(warnings(expected))
    assert "'max trips' is ignored" in warning


def test_a_column_goes_with_the_one_that_it_needs(read):
    problem = read(BASE, fleet="name,break,break window\nVan,30,noonish\n")
    assert not problem.constraints
    assert [note.split("'")[1] for note in warnings(problem)] == ["break window", "break"]


def test_a_new_column_that_conflicts_with_an_old_one_gives_way(read):
    problem = read(extended(latest=["", 90, "", ""], release=["", "", "9:30", ""]))
    assert (problem.latest[1], problem.clock) == (90, False)
    assert noted(problem, "'release' is ignored")
    problem = read("id,x,y,weight,wt\nd,0,0,,\na,1,0,4,9\n")
    assert problem.demands[1] == 4
    assert noted(problem, "'wt' is ignored")


def test_stops_with_their_own_ids_are_read_without_a_broken_shipment(read):
    kinds = ["depot", "pickup", "delivery", "pickup"]
    problem = read(extended(type=kinds, shipment=["", 7, 7, 8]), distances=MATRIX)
    assert (problem.ids, len(problem.structure.pairs)) == (("depot", "a", "b", "c"), 0)
    assert noted(problem, "row 5: the pickup of '8' has no delivery")


def test_only_the_table_at_fault_loses_its_column(read):
    stops = extended(speed_factor=["", "", "", ""])
    problem = read(stops, fleet="name,speed factor\nVan,fast\n")
    assert noted(problem, "--column 'fleet:speed factor=ignore'")


@pytest.mark.parametrize(
    ("stops", "message"),
    [
        (extended(service=["", "long", "", ""], setup=["no"] * 4), "row 3, service: 'long'"),
        (extended(van=["", "Bus", "", ""]), "row 3, van: there is no available vehicle 'Bus'"),
        ("id,order_x,order_y\nd,0,0\na,far,0\n", "row 3, order_x: 'far' is not a number"),
    ],
    ids=["an old column", "a pin", "a position"],
)
def test_other_errors_are_still_refused_and_reported_alone(read, stops, message):
    with pytest.raises(InputError, match=f"^stops.csv: {message}[^\n]*$"):
        read(stops, fleet=VAN)


def test_a_column_that_is_asked_for_does_not_protect_the_others(read):
    stops = extended(setup=["", 5, 5, 5], release=["", "soon", "", ""])
    problem = read(stops, column=asked_for("setup"))
    assert problem.clock_rules.setups[1] == 5
    assert noted(problem, "'release' is ignored")


def test_a_valid_sheet_is_read_once(read, monkeypatch):
    builders = []
    original = fallback.ProblemBuilder
    monkeypatch.setattr(
        fallback, "ProblemBuilder", lambda *given: builders.append(given) or original(*given)
    )
    assert read(extended(setup=["", 5, 5, 5])).constraints
    assert len(builders) == 1
