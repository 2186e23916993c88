"""The statistics, on runs that are made up so that the answers can be worked out."""

import csv
import math

import numpy as np
import pytest
from scipy import stats

from tabukit import InputError
from tabukit.studies import Comparison, Point, Run


def runs_of(recipe, costs, **fields):
    """A row of costs for each instance, with one for each seed."""
    return [
        Run(instance=f"i{at}", recipe=recipe, seed=seed, cost=cost, seconds=1.0, **fields)
        for at, row in enumerate(costs)
        for seed, cost in enumerate(row)
    ]


def run(instance, recipe, cost, **fields):
    return Run(instance=instance, recipe=recipe, cost=cost, **fields)


HUNDREDS = {f"i{at}": 100 for at in range(10)}


def test_intervals_and_the_test_are_those_of_scipy_on_the_instances_means():
    base, other = np.random.default_rng(0).uniform(100, 105, (2, 10, 4))
    study = Comparison([*runs_of("a", base), *runs_of("b", other)], HUNDREDS)
    gaps, contrast = other.mean(axis=1) - 100, study.contrasts["b"]
    mean, margin, size = study.summaries["b"].gap
    assert size == 10
    interval = stats.ttest_1samp(gaps, 0).confidence_interval()
    assert (mean - margin, mean + margin) == pytest.approx(interval)
    mean, margin, _ = contrast.difference
    interval = stats.ttest_rel(other.mean(axis=1), base.mean(axis=1)).confidence_interval()
    assert (mean - margin, mean + margin) == pytest.approx(interval)
    assert contrast.p == pytest.approx(stats.wilcoxon((other - base).mean(axis=1)).pvalue)


def test_many_seeds_on_few_instances_give_no_verdict():
    study = Comparison([*runs_of("a", [[101] * 50] * 2), *runs_of("b", [[102] * 50, [103] * 50])])
    assert study.contrasts["b"].p == 0.5
    assert "undecided" in str(study)
    assert "takes 6 instances" in str(study)


def test_several_comparisons_are_corrected_by_holms_method():
    steps = np.arange(1, 9)[:, None]
    mixed = steps * np.where(steps == 2, 1, -1)
    changes = {"base": 0 * steps, "worse": steps, "mixed": mixed, "same": 0 * steps}
    study = Comparison([r for name, by in changes.items() for r in runs_of(name, 100 + by)])
    assert [one.p for one in study.contrasts.values()] == pytest.approx([2 / 256, 6 / 256, 1])
    adjusted = [one.adjusted_p for one in study.contrasts.values()]
    assert adjusted == pytest.approx([3 * 2 / 256, 2 * 6 / 256, 1])
    verdicts = [line.split("|")[-2].strip() for line in str(study).split("\n\n")[2].split("\n")]
    assert verdicts[2:] == ["worse", "better", "undecided"]
    assert "Holm's correction for 3" in str(study)


@pytest.mark.parametrize("flaw", [{"feasible": False, "rank": 0}, {"rank": 6}])
def test_a_cheap_plan_that_is_infeasible_or_has_more_vehicles_loses(flaw):
    runs = runs_of("sound", [[100]] * 8, rank=5)
    runs += [run(f"i{at}", "flawed", 50, **flaw) for at in range(7)]
    study = Comparison([*runs, run("i7", "flawed", 80, rank=5)])
    flawed, contrast = study.summaries["flawed"], study.contrasts["flawed"]
    assert (flawed.infeasible + flawed.other_rank, flawed.runs) == (7, 8)
    assert (study.summaries["sound"].gap, flawed.gap) == ((25, None, 1), (0, None, 1))
    assert (contrast.wins, contrast.losses, contrast.favored) == (1, 7, False)
    assert contrast.p == pytest.approx(4 / 256)  # the one win, on cost, is the smallest difference
    assert "leave out 7 of 8 instances" in str(study)
    assert ("1 infeasible" if flaw["rank"] == 0 else "1 at rank +1") in str(study)


def test_gaps_come_from_the_given_value_where_it_applies_and_else_from_the_best():
    runs = [run("given", "a", 99, rank=0), run("absent", "a", -90), run("absent", "a", -100)]
    runs += [run("rankless", "a", 7, rank=3), run("record", "a", 200, rank=3)]
    runs += [run("zero", "a", 0), run("zero", "a", 1), run("none", "a", 5, feasible=False)]
    study = Comparison(runs, {"given": (100, 9), "rankless": 5, "record": (100, 4)})
    assert list(map(study.gap, runs)) == [-1, 10, 0, 0, None, 0, None, None]
    assert "applies: absent, rankless, zero, none" in " ".join(str(study).split())
    assert "1 at rank -1" in str(study)


@pytest.mark.parametrize("runs", [[], [run("i", "a", 1), run("j", "b", 1)]])
def test_runs_that_cannot_be_paired_are_refused(runs):
    with pytest.raises(InputError, match="run"):
        Comparison(runs)


def test_the_plots_average_the_same_runs_throughout_and_count_those_that_never_arrive():
    quick = (Point(1, 1.0, 110), Point(2, 4.0, 100))
    slow = (Point(1, 2.0, 120), Point(2, 8.0, 104))
    runs = [run("i0", "a", trace[-1].cost, trace=trace, seconds=10) for trace in (quick, slow)]
    study = Comparison([*runs, run("i1", "a", 1, feasible=False, seconds=10)], HUNDREDS)

    def heights(panel):
        times, values = panel.lines[0].get_data()
        return [values[np.searchsorted(times, at, "right") - 1] for at in (1.5, 3, 5, 9)]

    gaps, shares = map(heights, study.convergence().axes)
    assert gaps == pytest.approx([math.nan, 15, 10, 2], nan_ok=True)
    assert shares == pytest.approx([100 / 3, 200 / 3, 200 / 3, 200 / 3])
    assert heights(study.time_to_target(1).axes[0]) == pytest.approx([0, 0, 100 / 3, 100 / 3])
    assert heights(study.time_to_target(5).axes[0])[-1] == pytest.approx(200 / 3)


def test_a_name_holds_no_formula_where_cells_are_split_on_semicolons(tmp_path):
    Comparison([run("a;=2+2", "default", 1)]).write(tmp_path, plot=False)
    assert "a;'=2+2" in (tmp_path / "runs.csv").read_text("utf-8")


def test_names_stay_text_in_every_file(tmp_path):
    names = ["=1+1", "-2", " @x", '<script>,"é"', "_$\\bad{$|\x1b[2J"]
    Comparison(run(name, one, -5.5) for name in names[::4] for one in names).write(tmp_path)
    with (tmp_path / "runs.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["recipe"] for row in rows[:5]] == ["'=1+1", "'-2", "' @x", *names[3:]]
    assert {row["cost"] for row in rows} == {"-5.5"}
    assert '"\'=1+1"' in (tmp_path / "summary.csv").read_text("utf-8")
    report = (tmp_path / "report.md").read_text("utf-8")
    assert report.count("<script") == report.count("\\<script") > 0
    assert "\x1b" not in report
    assert (tmp_path / "convergence.png").read_bytes().startswith(b"\x89PNG")


def test_a_study_without_a_feasible_run_is_still_reported(tmp_path):
    study = Comparison(run("i", name, 1, feasible=False) for name in "ab")
    assert len(study.write(tmp_path)) == 5
    assert (study.summaries["a"].gap.mean, study.contrasts["b"].ties) == (None, 1)
