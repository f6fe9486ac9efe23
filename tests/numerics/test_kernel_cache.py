import re
import tempfile
from pathlib import Path
from unittest import mock

import numpy as np
import pytest

import dosefind_gui
from dosefind_gui.numerics import jit, kernel_cache


def double(values):
    for index in range(len(values)):
        values[index] *= 2


@pytest.fixture
def compiles(tmp_path, monkeypatch):
    """Loads the kernel anew, checks its answer, and says whether it had to be compiled."""
    monkeypatch.setenv("DOSEFIND_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(kernel_cache, "SHIPPED", tmp_path / "shipped")

    def run():
        values = np.ones(2)
        with mock.patch.object(kernel_cache, "compiling") as flag:
            jit.kernel(double)(values)
        assert values.tolist() == [2, 2] and flag.set.call_count == flag.clear.call_count
        return flag.set.called

    return run


def test_a_kernel_is_compiled_once(compiles):
    assert [compiles(), compiles()] == [True, False]


@pytest.mark.parametrize("damaged", ["*.nbi", "*.nbc", "seal"])
def test_one_wrong_bit_in_a_cache_is_noticed_and_mended(compiles, tmp_path, damaged):
    compiles()
    (path,) = tmp_path.rglob(damaged)
    data = bytearray(path.read_bytes())
    data[len(data) // 2] ^= 1
    path.write_bytes(data)
    assert [compiles(), compiles()] == [True, False]


def test_shipped_kernels_work_from_another_place_and_are_only_read(compiles, tmp_path):
    compiles()
    (tmp_path / "cache").rename(tmp_path / "shipped")
    before = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")}
    assert not compiles()
    assert {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")} == before


def test_kernels_of_other_sources_are_passed_over(compiles, monkeypatch):
    compiles()
    monkeypatch.setattr(kernel_cache, "build_key", lambda compiler: "newer")
    assert compiles()


def test_a_cache_that_cannot_be_written_costs_only_time(compiles, tmp_path, monkeypatch):
    (tmp_path / "cache").write_text("a file, where a folder should be")
    assert compiles()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "cache"))
    assert compiles()


def test_the_cache_key_covers_every_file_with_compiled_code():
    sources = Path(dosefind_gui.__file__).parent.rglob("*.py")
    compiled = [path for path in sources if re.search(r"^@(kernel|routine)", path.read_text("utf-8"), re.MULTILINE)]
    assert compiled
    assert [path.name for path in compiled if not path.match(kernel_cache.KERNEL_FILES)] == []
