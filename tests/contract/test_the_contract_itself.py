"""The method contract, and the shape of the code around it."""

import ast
from pathlib import Path

import numpy as np
import pytest

import dosefind_gui
from dosefind_gui.methods.rule_based.interval import IntervalMethod


def test_an_incomplete_method_fails_when_it_is_constructed_and_names_what_it_lacks():
    class Unfinished(IntervalMethod, frozen=True, kw_only=True, tag="unfinished"):
        def moves(self, dlts, treated):
            return np.zeros_like(dlts)

    with pytest.raises(TypeError, match=r"describe.*templates.*title.*why_move"):
        Unfinished(target=0.25)


def test_no_two_files_import_each_other():
    root = Path(dosefind_gui.__file__).parent
    imports = set()
    for path in root.rglob("*.py"):
        module = ".".join(path.relative_to(root.parent).with_suffix("").parts).removesuffix(".__init__")
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                imports.add((module, node.module))
                imports |= {(module, f"{node.module}.{alias.name}") for alias in node.names}
    assert len(imports) > 1000
    imports = {(first, second) for first, second in imports if first != second}  # a package imports its own modules
    assert {(first, second) for first, second in imports if (second, first) in imports} == set()
