"""`closed_loop`, against the exact frequency response that `design` works with."""

import numpy as np
import pytest

from secure_fusion_ros import InputError, closed_loop
from secure_fusion_ros.cacc.law import Gains
from secure_fusion_ros.design.model import Follower, Sensing, Setting, tolerated_delay
from support.rig import shipped

control = pytest.importorskip("control", reason="needs python-control")
SPEED, COMMAND, DISTURBANCE = 1, 3, 4
FREQUENCIES = np.geomspace(0.01, 8, 40)


def response(system):
    identity = np.eye(system.nstates)
    solved = (np.linalg.solve(1j * w * identity - system.A, system.B) for w in FREQUENCIES)
    return np.array([system.C @ each + system.D for each in solved])


@pytest.mark.parametrize("delay", [0.0, 0.1, 0.3])
@pytest.mark.parametrize("gains", [Gains(0.2, 0.7, 0.0), Gains(0.6, 1.5, 0.3)])
def test_it_has_the_loop_and_the_string_gain_of_design(gains, delay):
    values = {"headway": 0.9, "tau": 0.25, "actuator_delay": delay}
    system = closed_loop(values | gains._asdict())
    assert isinstance(system, control.StateSpace)
    found, exact = response(system), Follower(gains, Setting(**values), FREQUENCIES)
    assert found[:, COMMAND, DISTURBANCE] == pytest.approx(-exact.loop / (1 + exact.loop), abs=1e-5)
    s = 1j * FREQUENCIES
    lead = np.stack([np.ones_like(s), s, s * (0.25 * s + 1) * np.exp(s * delay)], axis=1)
    string = np.abs((found[:, SPEED, :3] * lead).sum(axis=1))
    assert string == pytest.approx(exact.string_gain(Sensing.V2V), abs=1e-4)
    assert response(system)[0, 0, 3] == pytest.approx(-1, abs=0.05)  # A false gap is made true.


def test_its_delay_margin_is_that_of_design():
    system = closed_loop({"kp": 0.5, "kd": 1.6, "kdd": 0.1, "tau": 0.2, "actuator_delay": 0.2})
    loop = control.feedback(-system[COMMAND, DISTURBANCE], 1, sign=1)
    _, phase, _, crossover = control.margin(loop)
    most = tolerated_delay(Gains(0.5, 1.6, 0.1), Setting(1.0, 0.2))
    assert np.radians(phase) / crossover == pytest.approx(most - 0.2, abs=1e-3)


def test_it_reads_a_file_and_names_what_is_wrong(tmp_path):
    assert np.linalg.eigvals(closed_loop(shipped("lorry")).A).real.max() < 0
    (path := tmp_path / "a.yaml").write_text("/**: {ros__parameters: {tau: -1}}", "utf-8")
    with pytest.raises(InputError, match=r"a\.yaml: tau"):
        closed_loop(path)
    with pytest.raises(InputError, match="pade_order"):
        closed_loop({}, pade_order=0)
