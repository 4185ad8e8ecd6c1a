from urllib.parse import urljoin

import pytest
from hypothesis import given
from hypothesis import strategies as st

from packager.manifest import hrefs, values

SEGMENT = st.text(st.characters(codec="utf-8", exclude_characters="/\\"), min_size=1).filter(
    lambda segment: segment.strip(".") and not segment.endswith(":")
)
PATHS = st.lists(SEGMENT, min_size=1, max_size=3).map("/".join)


@given(PATHS)
def test_a_path_survives_the_trip_through_an_href(path):
    href = hrefs.encode(path)
    assert values.is_uri_reference(href)
    assert not hrefs.is_remote(href)
    assert next(hrefs.readings(href + "#t=1")) == (path, "#t=1")


@given(st.text())
def test_any_text_can_be_escaped_into_a_uri_reference(text):
    assert values.is_uri_reference(hrefs.escaped(text))


@pytest.mark.parametrize("href", ["a.html", "../b/c.html#x", "./d/../e", "#top", "/f.html"])
def test_hrefs_resolve_as_in_a_browser(href):
    path, suffix = next(hrefs.readings(hrefs.resolve(href, "OPS/text/nav.xhtml")))
    assert f"http://h/{path}{suffix}" == urljoin("http://h/OPS/text/nav.xhtml", href)


@pytest.mark.parametrize(
    ("written", "tag"),
    [
        ("EN", "en"),
        ("en_US", "en-US"),
        ("fre", "fr"),
        ("jp", "ja"),
        ("zh_hant", "zh-Hant"),
        ("Klingon!", None),
    ],
)
def test_language_tags(written, tag):
    assert values.to_language(written) == tag
