import pytest

from tests.programs import program


@pytest.mark.parametrize(("needed", "end"), [("", pytest.skip.Exception), ("1", pytest.fail.Exception)])
def test_a_missing_program_is_a_skip_unless_it_is_needed(monkeypatch, tmp_path, needed, end):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("RINGLIFE_NEEDS_PROGRAMS", needed)
    with pytest.raises((pytest.skip.Exception, pytest.fail.Exception), match="gmsh") as raised:
        program("gmsh")
    assert raised.type is end
