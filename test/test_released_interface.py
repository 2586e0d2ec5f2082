"""What a release promised still stands: names, arguments, flags, message fields and parameters."""

from pathlib import Path

import pytest
import yaml
from interface import RELEASED, describe

PROMISED = yaml.safe_load(RELEASED.read_text())


@pytest.fixture(scope="module")
def present():
    return describe(Path(__file__).parents[1])


def by_position(entries):
    return [entry for entry in entries if not str(entry).startswith("*")]


def test_no_name_or_flag_is_gone(present):
    assert set(PROMISED["ordered"]) - set(present["ordered"]) == set()
    for name, entries in PROMISED["unordered"].items():
        assert set(entries) - set(present["unordered"][name]) == set(), name


def test_arguments_and_fields_only_grow_at_the_end(present):
    for name, before in PROMISED["ordered"].items():
        now = present["ordered"][name]
        assert by_position(now)[: len(by_position(before))] == by_position(before), name
        assert set(before) <= set(now), name


def test_new_arguments_are_optional(present):
    for name, before in PROMISED["ordered"].items():
        if name.startswith("robustness_ros."):
            assert all(entry.endswith("=") for entry in set(present["ordered"][name]) - set(before)), name
