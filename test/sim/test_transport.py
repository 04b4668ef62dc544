"""Messages between the fusion and the controller that are lost, late and out of order."""

import random

import pytest

from secure_fusion_ros.bringup.graph import platoon_graph
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.nodes.ros.options import SimOptions
from secure_fusion_ros.sim.scenario_file import load_scenario
from secure_fusion_ros.sim.transport import Transport, TransportModel
from support.driving import drive, each


def test_it_loses_delays_and_reorders_as_told():
    transport, arrived = Transport(TransportModel(loss=0.3, jitter=0.1), random.Random(1)), {}
    for step in range(2000):
        transport.send(step, step * 10**7)
        arrived |= {sent: step - sent for sent in transport.receive(step * 10**7)}
    assert len(arrived) == pytest.approx(1400, rel=0.05) and list(arrived) != sorted(arrived)
    assert max(arrived.values()) == 10


@pytest.mark.parametrize(("single_topics", "speeds"), [("false", (24, 26)), ("true", (0, 24))])
def test_only_the_whole_message_carries_the_rates(single_topics, speeds):
    settings = ("vehicles=1", "duration=3", f"transport.single_topics={single_topics}")
    summary, (_, car) = drive("close_following", *settings)
    assert speeds[0] < car["speed"][-1] < speeds[1] and each(summary, "min_gap")[0] > 19


def test_a_live_run_refuses_it():
    with pytest.raises(InputError, match="only `simulate`"):
        platoon_graph(load_scenario("road", ["transport.loss=0.1"]), SimOptions("road"))
