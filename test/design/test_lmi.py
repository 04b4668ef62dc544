import sys

import pytest

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.design.gains import Solver, design
from secure_fusion_ros.design.model import Setting, gamma
from secure_fusion_ros.design.requirements import Requirements


@pytest.mark.parametrize(
    ("headway", "tau", "max_gain"), [(0.5, 0.1, 11.1683), (1.0, 0.5, 5), (0.2, 1.5, 2)]
)
@pytest.mark.sweep(1)
def test_the_two_solvers_agree(headway, tau, max_gain):
    pytest.importorskip("cvxpy")
    setting, requirements = Setting(headway, tau), Requirements(max_gain=max_gain)
    direct, lmi = (design(setting, requirements, solver) for solver in Solver)
    assert gamma(lmi, setting) == pytest.approx(gamma(direct, setting), rel=1e-4)
    assert lmi == pytest.approx(direct, rel=0.01, abs=1e-3)


@pytest.mark.parametrize(
    ("more", "margin"),
    [({"actuator_delay": 0.1}, 0), ({"v2v_delay": 0.1}, 0), ({"rate": 50}, 0), ({}, 0.1)],
)
def test_what_the_papers_problem_lacks_is_refused_and_not_ignored(more, margin):
    with pytest.raises(InputError, match="use the direct solver for these"):
        design(Setting(0.5, 0.1, **more), Requirements(margin), Solver.LMI)


def test_without_cvxpy_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "cvxpy", None)
    with pytest.raises(InputError, match="pip install cvxpy"):
        design(Setting(0.5, 0.1), Requirements(), Solver.LMI)
