"""Tests the bank from the YAML suite alone: zedgen is not needed to run them.

zedgen generate specs/bank.zed -o examples/bank/suite.yaml
pytest examples/bank
"""

import json
from pathlib import Path

import pytest
import yaml
from adapter import Adapter

SUITE = yaml.safe_load(Path(__file__).with_name("suite.yaml").read_text())
CASES = [
    pytest.param(operation["name"], case, id=case["name"])
    for operation in SUITE["operations"]
    for case in operation["cases"]
    if not case.get("negative")
]


def plain(value):
    """The value with lists for tuples, and with sets in one order. The bank has no sequences."""
    return sorted(json.loads(json.dumps(value))) if isinstance(value, list) else value


@pytest.mark.parametrize(("operation", "case"), CASES)
def test_case(operation, case):
    bank = Adapter()
    bank.set_state(case["before"])

    found = bank.call(operation, case["inputs"])
    found |= {f"{name}'": value for name, value in bank.get_state().items()}

    expected = case["outputs"] | {f"{name}'": value for name, value in case["after"].items()}
    for name in expected.keys() - case["loose"]:
        assert plain(found[name]) == plain(expected[name]), name
