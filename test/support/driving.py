"""Running scenarios offline."""

from secure_fusion_ros.evaluation.offline import simulate
from secure_fusion_ros.sim.scenario_file import load_scenario


def drive(name, *overrides):
    """The summary and the series of a run."""
    return simulate(load_scenario(str(name), overrides))


def each(summary, name):
    return [vehicle[name] for vehicle in summary["vehicles"]]


def first_time(columns, condition):
    return columns["time"][condition][0]
