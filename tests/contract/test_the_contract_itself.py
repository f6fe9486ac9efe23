"""The method contract, and the shape of the code around it."""

import ast
from pathlib import Path

import numpy as np
import pytest

import dosefind_gui
from dosefind_gui.methods.forms import swept_question
from dosefind_gui.methods.registry import TEMPLATES
from dosefind_gui.methods.rule_based.interval import IntervalMethod
from dosefind_gui.self_test.published import published_checks
from dosefind_gui.study.method_edits import choose_method, outcome_kind, set_method
from tests.builders import template_named, template_study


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


def test_every_method_has_a_known_answer_in_the_self_test():
    checked = {check.subject for check in published_checks()}
    assert [template.method.title for template in TEMPLATES if template.method.title not in checked] == []


def test_a_target_that_the_new_method_cannot_take_gives_way_to_its_own_and_that_is_said():
    study = template_study("CRM")
    study = set_method(study, swept_question(study.method, study.outcome).answer("75%"))
    change = choose_method(study, outcome_kind(study), template_named("BOIN"))
    assert change.study.method.target == 0.25
    assert any(effect.startswith("It has its own target.") for effect in change.consequences)
