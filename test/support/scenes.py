"""Drives among other cars."""

from secure_fusion_ros.evaluation.offline import drive
from secure_fusion_ros.sim.scenario_file import load_scenario


def scene(name, *overrides, note=None):
    """Its scores, with `notes`: what `note` gives for the run in each step."""
    notes = []
    scores = drive(load_scenario(name, overrides), note and (lambda step: notes.append(note(step))))
    return scores | {"notes": notes}


def kinds(scores):
    return [event["kind"] for event in scores["events"]]
