"""The panels of one image file, as a worker process finds them."""

from packager import panels
from packager.builders.comic.found_panels import FoundPanels
from packager.containers.entry import MemoryEntry
from packager.probe import pixels
from packager.workers.serving import expect_pixels


def find_panels(
    label: str, data: bytes, kind: str, area: int, is_right_to_left: bool
) -> FoundPanels:
    expect_pixels(area)
    picture = pixels.to_look_at(MemoryEntry(label, data), kind, panels.WORKING_SIDE)
    return FoundPanels(*panels.detect(picture, right_to_left=is_right_to_left), picture.size)
