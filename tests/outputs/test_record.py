"""A record reads back as it was written, and a damaged one counts as none."""

from pathlib import Path

from hypothesis import given
from hypothesis import strategies as st

from packager.outputs.places import place_of
from packager.outputs.record import Part, Record

paths = st.lists(st.sampled_from(["a", "b", "é c"]), min_size=1, max_size=4).map(lambda k: Path(*k))
words = st.text(min_size=1, max_size=8)
parts = st.builds(Part, paths.map(place_of), words, words)
records = st.builds(
    Record,
    parts=st.lists(parts, min_size=1, max_size=3).map(tuple),
    flags=st.dictionaries(words, st.text(max_size=4)),
    rules=st.integers(0, 3),
    has_failed_step=st.booleans(),
)


@given(records, paths)
def test_it_reads_back_the_same(record, output):
    assert Record.in_comment(record.as_comment(output), output) == record


@given(records, paths, st.integers(1, 60))
def test_one_that_is_cut_short_is_none(record, output, cut):
    assert Record.in_comment(record.as_comment(output)[:-cut], output) is None
