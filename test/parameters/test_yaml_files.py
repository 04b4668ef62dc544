import pytest

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.parameters.ros_yaml import matches, parameters_for, read_node_parameters
from secure_fusion_ros.parameters.yaml_files import read_yaml

LAUGHS = "a: &a [1, 1, 1, 1, 1, 1, 1, 1, 1]\n" + "".join(
    f"{new}: &{new} [{', '.join(['*' + old] * 9)}]\n"
    for old, new in zip("abcdefghi", "bcdefghij", strict=True)
)


def saved(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "file.yaml"
    path.write_bytes(text.encode(encoding))
    return path


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_yaml_is_read_as_editors_save_it(tmp_path, encoding):
    assert read_yaml(saved(tmp_path, "# 3 m/s²\r\nlimit: 3\r\n", encoding)) == {"limit": 3}


def test_lists_are_read_as_launch_ros_writes_them(tmp_path):
    assert read_yaml(saved(tmp_path, "sensors: !!python/tuple\n- a\n- b\n")) == {
        "sensors": ["a", "b"]
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: 1\nb: 2\na: 3\n", "line 3: not valid YAML: 'a' is given twice"),
        ("a:\n\tb: 1\n", "line 2"),
        ("a: !!python/object/apply:os.getcwd []\n", "not valid YAML"),
        ("", "expected lines of the form"),
        ("#" * 1_000_001, "larger than the limit"),
        (LAUGHS, "more than the limit"),
        ("a: &a [*a]\n", "more than the limit"),
    ],
    ids=range(7),
)
def test_bad_yaml_is_refused_with_file_and_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=f"file.yaml.*{message}"):
        read_yaml(saved(tmp_path, text))


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("/**", True),
        ("/**/n", True),
        ("/*/n", True),
        ("/car/*", True),
        ("/n", False),
        ("/*", False),
    ],
)
def test_node_patterns_match_as_in_ros(pattern, expected):
    assert matches(pattern, "/car/n") is expected


def test_sections_are_merged_for_the_node_that_they_name(tmp_path):
    text = (
        "/**: {ros__parameters: {a: 1, b: {c: 2}}}\n"
        "car: {n: {ros__parameters: {a: 3}}, m: {ros__parameters: {a: 4}}}\n"
    )
    path = saved(tmp_path, text)
    assert parameters_for(path, "/car/n") == read_node_parameters(path, "n") == {"a": 3, "b.c": 2}
    assert parameters_for(path, "/other/n") == {"a": 1, "b.c": 2}
