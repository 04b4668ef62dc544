import io

import pytest

from secure_fusion_ros.cli.main import main
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.parameters.yaml_files import read_yaml


@pytest.mark.parametrize(("text", "encoding"), [("雨天夜间", "gbk"), ("Дождь", "cp1251")])
def test_another_code_page_is_refused_in_a_value_but_not_in_a_comment(tmp_path, text, encoding):
    path = tmp_path / "a.yaml"
    path.write_text(f"a: 1  # {text}\nb: {text}\n", encoding=encoding)
    with pytest.raises(InputError, match=r"line 2: .* save the file as UTF-8"):
        read_yaml(path)
    path.write_text(f"a: 1  # {text}\n", encoding=encoding)
    assert read_yaml(path) == {"a": 1}


def test_a_western_line_does_not_spoil_the_utf_8_around_it(tmp_path):
    (tmp_path / "a.yaml").write_bytes("a: Größe\n".encode("cp1252") + "b: 雨天\n".encode())
    assert read_yaml(tmp_path / "a.yaml") == {"a": "Größe", "b": "雨天"}


def test_a_terminal_that_knows_only_ascii_gets_the_result(tmp_path, monkeypatch):
    terminal = io.TextIOWrapper(io.BytesIO(), encoding="ascii", write_through=True)
    monkeypatch.setattr("sys.stdout", terminal)
    assert main(["simulate", "--duration=1", "--vehicles=1", f"--out={tmp_path / 'é'}"]) == 0
    assert rb"\xe9/report.html" in terminal.buffer.getvalue()
