import time
from dataclasses import replace

import pytest

import derive
from derive import catalogue, pipeline
from derive.render import terminal
from tests.support import analysed, evaluators


def with_stage(monkeypatch, name, stage):
    changed = [replace(each, run=stage) if each.name == name else each for each in pipeline.STAGES]
    monkeypatch.setattr(pipeline, "STAGES", changed)


def test_the_time_limit_stops_a_stage_and_keeps_the_earlier_ones(monkeypatch, tmp_path, capsys):
    with_stage(monkeypatch, "bifurcations", lambda *_: time.sleep(10**4))
    analysis = derive.analyse(catalogue.load("falling_fruit"), time_limit=4)
    [question] = analysis.open_questions
    assert analysis["interior"].stable_if and "time limit" in question and "bifurcations" in question
    derive.write([analysis], tmp_path, figures=False)
    terminal.show(analysis)
    assert "time limit" in (tmp_path / "latex/falling_fruit.tex").read_text()
    assert "limit" in capsys.readouterr().out


def test_with_no_time_at_all_nothing_is_claimed():
    analysis = derive.analyse(catalogue.load("may"), time_limit=1e-6)
    assert not analysis.equilibria and "equilibria" in analysis.open_questions[0]
    assert analysis.open_questions == evaluators(analysis).OPEN_QUESTIONS


def test_a_later_stage_that_fails_costs_only_itself(monkeypatch):
    with_stage(monkeypatch, "regimes", lambda *_: 1 / 0)
    analysis = derive.analyse(catalogue.load("falling_fruit"))
    assert analysis.global_stability and "regimes" in analysis.open_questions[0]


@pytest.mark.parametrize("limit", [0, -1, float("nan"), "1"])
def test_a_bad_time_limit(limit):
    with pytest.raises(derive.ModelError, match="time limit"):
        derive.analyse(catalogue.load("may"), time_limit=limit)


def test_records_are_frozen_and_a_wrong_name_lists_the_right_ones():
    analysis = analysed("falling_fruit")
    with pytest.raises(AttributeError):
        analysis.equilibria = ()
    with pytest.raises(KeyError, match="interior"):
        analysis["trivial"]
