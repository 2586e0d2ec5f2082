"""Every public call documents its arguments and its result, and every public value its fields."""

import dataclasses
import inspect
import re
from functools import cached_property

import pytest

from robustness_ros import analysis, contact, errors, scene, tasks


def public_interface():
    for module in (analysis, contact, errors, scene, tasks):
        for name in module.__all__:
            value = getattr(module, name)
            if inspect.isfunction(value) or inspect.isclass(value):
                yield name, value
            for key, member in vars(value).items() if inspect.isclass(value) else ():
                member = getattr(member, "__func__", member)
                if key[0] != "_" and (
                    inspect.isfunction(member) or isinstance(member, property | cached_property)
                ):
                    yield f"{name}.{key}", member


def names_to_document(value):
    if dataclasses.is_dataclass(value):
        return {field.name for field in dataclasses.fields(value) if field.name[0] != "_"}
    if inspect.isclass(value) and not issubclass(value, BaseException | int):
        value = value.__init__
    return set(inspect.signature(value).parameters) - {"self", "cls"} if inspect.isfunction(value) else set()


PUBLIC = dict(public_interface())


@pytest.mark.parametrize("name", PUBLIC)
def test_the_docstring_is_complete(name):
    value = PUBLIC[name]
    text = inspect.cleandoc(value.__doc__ or "")
    assert text, "it has no docstring"
    documented = set(re.findall(r"^    \**(\w+): \S", text, re.MULTILINE))
    assert names_to_document(value) <= documented, "list each under Args or Attributes, with its unit"
    if inspect.isfunction(value) and value.__annotations__["return"] not in (None, "None"):
        assert "\nReturns:\n" in text, "say what it returns, with the unit"
