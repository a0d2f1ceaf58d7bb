"""The public docstrings are the reference, so they must be complete and their examples true."""

import ast
import doctest
import inspect
import re
from dataclasses import fields

import pandas as pd
import pytest

import dcsparse
from dcsparse.datasets.dataset import Dataset
from dcsparse.dca.schemes import SCHEMES
from dcsparse.docstrings import documented
from dcsparse.general.minimize import Result
from dcsparse.methods import METHODS
from dcsparse.penalties import PENALTIES
from tests.cases import plain_set

PUBLIC = {name: getattr(dcsparse, name) for name in dcsparse.__all__}
ESTIMATORS = [name for name in PUBLIC if name.startswith("Sparse")]
CALLS = {
    method.__qualname__: method
    for kind in (*map(PUBLIC.get, ESTIMATORS), dcsparse.Problem)
    for name, method in inspect.getmembers(kind, inspect.isfunction)
    if not name.startswith(("_", "set_")) and method.__module__.startswith("dcsparse")
} | {name: getattr(dcsparse.ConcavePenalty, name) for name in ("value", "slope")}
EVERYTHING = {"dcsparse": dcsparse} | PUBLIC | CALLS


def entries(public, section):
    """Give the type of each name in a section, in their order. Each must have a description."""
    found = re.search(rf"(?ms)^{section}\n-+\n(.*?)(?=^[\w ]+\n-+$|\Z)", inspect.getdoc(public))
    lines = re.findall(r"(?m)^\**(\w[\w, ]*) : (.+)\n    \S", found[1] if found else "")
    return {name: kind for names, kind in lines for name in names.split(", ")}


def default_in(kind):
    _, has_default, text = kind.partition(", default=")
    return ast.literal_eval(text) if has_default else inspect.Parameter.empty


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("name", ["dcsparse", *PUBLIC, "SingleFit.path"])
def test_the_examples_give_what_they_show(name):
    test = doctest.DocTestParser().get_doctest(EVERYTHING[name].__doc__, {}, name, None, None)
    failed, tried = doctest.DocTestRunner(verbose=False).run(test)
    assert tried and not failed


def test_no_other_call_has_an_example_or_an_unfilled_name():
    assert [name for name, call in CALLS.items() if ">>>" in call.__doc__] == ["SingleFit.path"]
    assert [name for name, public in EVERYTHING.items() if "$" in public.__doc__] == []


@pytest.mark.parametrize("name", sorted((PUBLIC | CALLS).keys() - {"Problem"}))
def test_every_parameter_is_documented_with_its_default(name):
    public = EVERYTHING[name]
    taken = inspect.signature(public).parameters.values()
    listed = [(key, default_in(kind)) for key, kind in entries(public, "Parameters").items()]
    assert listed == [(one.name, one.default) for one in taken if one.name != "self"]


@pytest.mark.parametrize("name", ESTIMATORS)
def test_every_fitted_attribute_is_documented(name):
    X, y = plain_set(0, rows=30)
    model = PUBLIC[name](method="forward", max_features=1)
    model.fit(pd.DataFrame(X).add_prefix("x"), y)
    fitted = {key for key in vars(model) if key.endswith("_")}
    assert entries(PUBLIC[name], "Attributes").keys() == fitted


@pytest.mark.parametrize("kind", [Result, Dataset])
def test_every_field_of_a_result_is_documented(kind):
    assert entries(kind, "Attributes").keys() == {field.name for field in fields(kind)}


def test_every_member_of_a_problem_is_documented():
    members = {name for name in vars(dcsparse.Problem) if not name.startswith("_")}
    calls = {name for name in members if entries(getattr(dcsparse.Problem, name), "Parameters")}
    assert entries(dcsparse.Problem, "Attributes").keys() == members - calls


@pytest.mark.parametrize("name", [*ESTIMATORS, "minimize"])
def test_the_notes_name_just_the_methods_and_penalties_that_can_be_used(name):
    public = PUBLIC[name]
    methods = set(SCHEMES)
    if name in ESTIMATORS:
        methods = {key for key, method in METHODS.items() if public._loss.offers(method.needs)}
    quoted = set(re.findall(r'"(\w+)"', public.__doc__.partition("\nNotes\n")[2]))
    assert quoted & {*METHODS, *PENALTIES} == {*methods, *PENALTIES}


def test_the_package_introduces_every_public_name():
    assert set(dcsparse.__all__) <= set(re.findall(r"\w+", dcsparse.__doc__))


def test_a_docstring_that_python_has_stripped_stays_so():
    assert documented()(type("Stripped", (), {})).__doc__ is None
