import re
from pathlib import Path

import numpy as np
import pytest

import dosefind_gui
from dosefind_gui.numerics import jit


def double(values):
    for index in range(len(values)):
        values[index] *= 2


def doubled():
    values = np.ones(2)
    jit.kernel(double)(values)
    return values.tolist()


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(jit, "cache_folder", lambda: tmp_path / "cache" / "kernels")
    return tmp_path / "cache"


def test_a_damaged_cache_is_rebuilt(folder):
    doubled()
    (index,) = folder.rglob("*.nbi")
    index.write_bytes(b"damaged")
    assert doubled() == [2, 2]
    assert index.read_bytes() != b"damaged"


def test_a_cache_that_cannot_be_written_costs_only_time(folder):
    folder.write_text("a file, where a folder should be")
    assert doubled() == [2, 2]


def test_the_cache_key_covers_every_file_with_compiled_code():
    sources = Path(dosefind_gui.__file__).parent.rglob("*.py")
    compiled = [path for path in sources if re.search(r"^@(kernel|routine)", path.read_text("utf-8"), re.MULTILINE)]
    assert compiled
    assert [path.name for path in compiled if not path.match(jit.KERNEL_FILES)] == []
