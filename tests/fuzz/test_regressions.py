"""The fuzzer's seeds, and one input for each kind of failure that a target has had."""

import json

import pytest

from tests.fuzz.targets import TARGETS, exercise

PAGE = {"href": "1.jpg"}
PAST_FAILURES = {
    "a collection that is also a link": (
        "manifest",
        {"metadata": {}, "x": [{"href": 1, "links": [], "rel": 1, "alternate": 1}]},
    ),
    "a template in the reading order": (
        "manifest",
        {"readingOrder": [PAGE, {"href": "{x}.jpg", "templated": True}]},
    ),
}


@pytest.mark.parametrize("case", PAST_FAILURES)
def test_past_failures_end_in_a_result_or_a_packager_error(case):
    name, data = PAST_FAILURES[case]
    outcomes = exercise(
        TARGETS[name], data if isinstance(data, bytes) else json.dumps(data).encode()
    )
    assert len(outcomes) == len(TARGETS[name].formats)


@pytest.mark.parametrize("name", TARGETS)
def test_each_target_reads_its_first_seed(name):
    """A seed that is refused at once would leave its parser unfuzzed."""
    seed = TARGETS[name].seeds()[0]
    assert (
        exercise(TARGETS[name], json.dumps(seed) if isinstance(seed, dict) else seed)[0] == "packed"
    )
