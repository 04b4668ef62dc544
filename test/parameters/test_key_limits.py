import pytest

DOTS = "a." * 10_000 + "a"
HALVES = "".join(f"{k}: &{k}\n" + "".join(f" {k}{n}: 1\n" for n in range(3000)) for k in "ab")
FILES = {
    "dots": (f"{DOTS}: 1", "32 levels"),
    "explicit key": (f"? {DOTS}\n: 1", "32 levels"),
    "dots and sections": (f"{'a.' * 20}a: {{{'b.' * 20}b: 1}}", "32 levels"),
    "sections": ("a: " + "{a: " * 10_000, "32 levels"),
    "long": (f"{'a' * 5000}: 1", "1000 characters"),
    "wide": ("".join(f"k{n}: 1\n" for n in range(80_000)), "5000 keys"),
    "merges": (HALVES + "c: {<<: [*a, *b]}", "5000 keys"),
}


def assert_refused(result, limit):
    code, _, error = result
    assert (code, error.count("\n")) == (2, 1)
    assert f"limit of {limit}" in error and len(error) < 400


@pytest.mark.parametrize("name", FILES)
def test_a_file_beyond_a_limit_is_refused_by_that_limit(cli, tmp_path, name):
    text, limit = FILES[name]
    (tmp_path / "scenario.yaml").write_text(text)
    assert_refused(cli("simulate", tmp_path / "scenario.yaml"), limit)


@pytest.mark.parametrize("setting", [f"{DOTS}=1", "a=" + "[" * 10_000], ids=["key", "value"])
def test_a_setting_beyond_a_limit_is_refused_by_that_limit(cli, setting):
    assert_refused(cli("simulate", "--set", setting), "32 levels")
