import pytest

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.files import config_folder
from secure_fusion_ros.fusion.config import FusionConfig, Method, Rules, load_fusion_file
from support.fusing import config


@pytest.mark.parametrize(("count", "tolerated"), [(1, 0), (2, 0), (3, 1), (4, 1), (9, 4)])
def test_defaults(count, tolerated):
    loaded = config([1] * count)
    assert (loaded.tolerated, loaded.method, loaded.rules) == (
        tolerated,
        Method.SUBSET,
        Rules.INTERVAL,
    )
    assert repr(loaded.sensor_configs[0].noise_bound) == "1.0"


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"s0__noise_bund": 0.2}, "s0.noise_bund: unknown parameter; did you mean 'noise_bound'"),
        ({"s11__offset": 1}, "s11: this section is not named in 'sensors'; did you mean 's1'"),
        ({"method": "medain"}, "did you mean 'median'"),
        ({"max_attacked": 2}, "not less than half"),
        ({"s1__noise_bound": -1}, "s1.noise_bound: must be above 0"),
        ({"s1__noise_bound": None}, "s1.noise_bound: give one for every sensor"),
        ({"s1__noise_bound": None, "method": "interval"}, "method interval needs it"),
        ({"s1__type": "field"}, "needs a field path"),
        ({"s1__type": "field", "s1__field": "__class__"}, "is not a field path"),
        ({"s1__box_min": [1, 2]}, r"must be \[x, y, z\]"),
        ({"sensors": ["a", "a", "b"]}, "named twice"),
        ({"sensors": ["method"]}, "is the name of a parameter"),
        ({"sensors": ["front left"]}, "must be a letter"),
        ({"sensors": "lidar"}, "expected a list"),
    ],
)
def test_bad_values_are_refused_with_the_cause(values, message):
    with pytest.raises(InputError, match=message):
        config(**values)


def test_the_subset_limit_does_not_bind_other_methods():
    assert config([0.1] * 25, method="median").quorum == 13
    with pytest.raises(InputError, match="past the limit"):
        config([0.1] * 25)


def test_values_load_back():
    original = config(method="tracking", s1__no_target_values=[0, 252], range_rate__topic="rate")
    assert FusionConfig.load(original.values()) == FusionConfig.load(original.changes()) == original


def test_a_file_shared_with_the_controller_loads():
    assert load_fusion_file(config_folder() / "vehicle.yaml").sensors == (
        "lidar",
        "radar",
        "camera",
    )
