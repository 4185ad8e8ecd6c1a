"""The sources of what `testdata/format-3` holds, and the commands that 0e2cc9a ran on them."""

from tests.books import epub
from tests.support import AUDIOBOOK, COMIC, archive, copy_of, folder, tree

PACKAGE_COMMANDS = {
    "comic.divina": "divina convert library/Boat/Boat_01.cbz --direction rtl",
    "archive.cbz": "divina convert library/Boat/Boat_01.cbz",
    "hybrid.epub": "divina convert library/Boat/Boat_01.cbz",
    "joined.divina": "divina convert library/Boat",
    "spoken.audiobook": "audiobook convert Tide --author Ann",
    "novel.webpub": "webpub convert Tale.epub",
}
# In the sheet, the second book was given another title.
SHELF_FLAGS = "--sheet sheet.csv --download cbz --base-url https://example.com/"
SHELF_COMMAND = "divina convert library --to site -o shelf"


def make_sources():
    for number, name in enumerate(("1-the-stream", "2-the-sea"), 1):
        archive(dict(sorted(tree(COMIC / name).items())), f"library/Boat/Boat_0{number}.cbz")
    folder({"series.json": {"metadata": {"name": "The Paper Boat"}}}, "library/Boat")
    copy_of(AUDIOBOOK, "Tide")
    epub(name="Tale.epub")
