import json

import pytest


@pytest.mark.long
def test_the_three_examples_give_the_independently_computed_figures(cli, tmp_path):
    code, output, _ = cli("paper", "--out", tmp_path)
    assert code == 0 and "The paper's results are reproduced." in output
    summary = json.loads((tmp_path / "summary.json").read_text())
    first, second, third = (summary[f"example_{number}"] for number in (1, 2, 3))
    assert (first["rms_error"], first["rms_error_of_mean"]) == pytest.approx(
        (0.093, 1.67), rel=0.02
    )
    assert (second["samples_detected"], second["samples_isolated"]) == pytest.approx(
        (0.884, 0.94), abs=0.005
    )
    assert third["gamma"] == pytest.approx(1.52354, abs=1e-5)
    assert len(list(tmp_path.glob("example_?.png"))) == 3
