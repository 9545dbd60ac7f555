"""The tests mirror the source, so that a module's tests can be found by its name."""

import pytest

from tests.support import ROOT

TESTS = ROOT / "tests"


def has_a_source(test_file):
    """Whether `test_X.py` has a module or folder X in the mirrored folder, or that folder is X."""
    folder, name = ROOT / test_file.parent, test_file.stem.removeprefix("test_")
    is_the_folders_own = name == folder.name and folder.is_dir()
    return is_the_folders_own or (folder / f"{name}.py").is_file() or (folder / name).is_dir()


@pytest.mark.parametrize("package", ["auction", "repacker", "scripts"])
def test_each_test_file_is_named_after_a_module_or_folder(package):
    files = sorted(file.relative_to(TESTS) for file in (TESTS / package).rglob("test_*.py"))
    assert files
    assert [file.as_posix() for file in files if not has_a_source(file)] == []
