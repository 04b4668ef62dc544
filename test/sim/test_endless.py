"""An endless run forgets its early rounds, and not what happened in them."""

from itertools import islice

import numpy as np
import pytest

from secure_fusion_ros.evaluation.on_board import OnBoard
from secure_fusion_ros.report.platoon import flags_figure, modes_figure
from secure_fusion_ros.report.platoon_words import verdict
from secure_fusion_ros.sim.output.folder import open_writer, write_results
from secure_fusion_ros.sim.output.reading import read_results
from secure_fusion_ros.sim.output.trace import Trace
from secure_fusion_ros.sim.run import started
from secure_fusion_ros.sim.scenario_file import load_scenario
from secure_fusion_ros.sim.scoring.summary import summarise


def run_for_28_s(folder, *overrides):
    """In rounds of 5 s. Gives what is written, and the series of the whole run."""
    rounds = ["endless=true", "duration=4.96", "rate=25"]
    scenario = load_scenario("road", ["vehicles=2", *rounds, *overrides])
    whole = Trace(scenario)
    with started(scenario) as run, open_writer(folder, scenario, False) as writer:
        cars = [
            OnBoard(scenario, *each) for each in zip(scenario.followers, run.observed, strict=True)
        ]
        for sensed in islice(iter(run.sense, None), 701):
            for car, own in zip(cars, sensed, strict=True):
                car.step(own, run.world.now)
            run.score()
            writer.add(run)
            whole.add(run)
            run.advance()
    write_results(folder, scenario, writer, summarise(run))
    return *read_results(folder), whole.series()


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


@pytest.mark.parametrize(
    "attack", ["ghost:targets=lidar+radar,start=4,end=6", "erratic", "ramp:start=1,magnitude=0.15"]
)
@pytest.mark.sweep(1)
def test_the_scores_are_those_of_the_whole_series(attack, tmp_path):
    summary, _, whole = run_for_28_s(tmp_path, f"attack={attack}")
    assert summary["leader"]["rms_acceleration"] == pytest.approx(rms(whole[0]["acceleration"]))
    for scores, car in zip(summary["vehicles"], whole[1:], strict=True):
        errors = car["fused"] - np.interp(car["fused_time"], car["time"], car["gap"])
        errors = errors[np.isfinite(errors)]
        attacked, isolated = (
            np.array([car[f"{flag}_{name}"] for name in summary["sensors"]]) > 0
            for flag in ("attacked", "isolated")
        )
        true = {
            "min_gap": car["gap"].min(),
            "max_deceleration": -car["acceleration"].min(),
            "speed_l2": np.linalg.norm(car["speed"]) / 5,
            "rms_jerk": rms(np.diff(car["acceleration"]) * 25),
            "max_spacing_error": np.abs(car["spacing_error"]).max(),
            "rms_fusion_error": rms(errors),
            "max_fusion_error": np.abs(errors).max(),
            "samples_without_gap": np.isnan(car["fused"]).sum(),
            "attacked_from": car["time"][attacked.any(axis=0)][0],
            "isolated_rightly": (attacked & isolated).sum(),
            "isolated_wrongly": (~attacked & isolated).sum(),
            "proof_share": car["proof_holds"].mean(),
            "mode_changes": (car["mode"][1:] != car["mode"][:-1]).sum(),
        }
        assert {name: scores[name] for name in true} == pytest.approx(true)
        assert scores["time_in_mode"]["cacc"] == pytest.approx((car["mode"] == "cacc").sum() / 25)


def test_an_early_collision_is_in_the_verdict_and_the_time_axes_are_true(tmp_path):
    cut_in = "cut_in.time=3", "cut_in.gap=0.3", "attack=none"
    summary, series, whole = run_for_28_s(tmp_path, *cut_in)
    assert whole[1]["gap"].min() < 0.4 and all(car["gap"].min() > 1 for car in series[1:])
    said = verdict(summary, series)
    assert "vehicles collided" in said.headline and not said.good
    assert "Vehicle 1 collided at 3.0 s." in said.details
    assert "begin at 20 s" in " ".join(said.details)
    for figure in (modes_figure(series[1:]), flags_figure(series[1], summary["sensors"])):
        assert figure.axes[0].get_xlim() == (20, 28)
