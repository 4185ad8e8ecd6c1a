"""Two libraries change at random, and are converted into one folder and onto one shelf.

MODEL_EXAMPLES=2000 makes it a long run, with a new seed each time.
"""

import contextlib
import itertools
import os
import shutil
import tempfile
from pathlib import Path

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

import packager
from tests.outputs.keeping import books_in, every_file
from tests.support import archive, entries, folder, image, tree

# Both libraries may have these, so that their books compete for outputs.
SHARED_NAMES = ["Poems.cbz", "Boat/Boat c1.cbz", "Boat/Boat c2.cbz"]
OWN_NAMES = ["{} one.cbz", "{} two.cbz", "{} loose", "{}/{} c1.cbz", "{}/{} c2.cbz", "{}/{} c3"]
FLAGS = {
    "merge": "series",
    "exclude": ["*c2*", "1.jpg"],
    "direction": "rtl",
    "skip_broken": True,
    "screen": "32x48",
}
OUTPUTS = {None: "out", "site": "site"}
libraries, kinds = st.sampled_from(["Keats", "Blake"]), st.sampled_from([None, "site"])
picks, names = st.integers(0, 59), st.sampled_from(SHARED_NAMES + OWN_NAMES * 3)


def one_of(items, pick):
    return sorted(items)[pick % len(items)] if items else None


class Libraries(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.stack = contextlib.ExitStack()
        self.stack.enter_context(
            contextlib.chdir(self.stack.enter_context(tempfile.TemporaryDirectory()))
        )
        self.serial = itertools.count()
        self.books, self.damaged = set(), set()
        self.flags = {"Keats": {}, "Blake": {}}
        # The library that wrote each output.
        self.owners = {}

    def teardown(self):
        self.stack.close()

    def page(self):
        return image(next(self.serial))

    def book(self, library, pick):
        return one_of([each for each in self.books if each.parts[0] == library], pick)

    def is_taken(self, name, but_for):
        taken = {str(each.with_suffix("")).lower() for each in self.books - {but_for}}
        return str(name.with_suffix("")).lower() in taken

    def write(self, book, pages):
        shutil.rmtree(book, ignore_errors=True)
        (archive if book.suffix else folder)(pages, book)
        self.books.add(book), self.damaged.discard(book)

    @initialize(first=st.lists(names, min_size=2, max_size=4), second=st.lists(names, max_size=3))
    def start(self, first, second):
        for library, own in (("Keats", first), ("Blake", ["{} one.cbz", *second])):
            for name in own:
                self.add_book(library, name)
        for kind in OUTPUTS:
            self.convert("Keats", kind, "plain", False)

    @rule(library=libraries, name=names)
    def add_book(self, library, name):
        # All books share their page of credits.
        pages = {f"{n}.jpg": self.page() for n in range(3)} | {"9.jpg": image(-1)}
        book = Path(library, name.replace("{}", library))
        if not self.is_taken(book, but_for=book):
            self.write(book, pages)

    @rule(library=libraries, pick=picks, how=st.sampled_from(["add", "edit", "delete", "rename"]))
    def change_page(self, library, pick, how):
        if (book := self.book(library, pick)) and book not in self.damaged:
            pages = entries(book) if book.suffix else tree(book)
            name, new_name = one_of(pages, pick), f"{100 + next(self.serial)}.jpg"
            if how in ("add", "edit"):
                pages[new_name if how == "add" else name] = self.page()
            elif how == "rename":
                pages[new_name] = pages.pop(name)
            elif len(pages) > 3:
                del pages[name]
            self.write(book, pages)

    @rule(library=libraries, pick=picks, is_cut=st.booleans())
    def damage(self, library, pick, is_cut):
        if (book := self.book(library, pick)) and book not in self.damaged:
            file = book if book.suffix else one_of([*book.iterdir()], pick)
            data = file.read_bytes()
            # Within the first page of an archive, so that it states the same CRC as before.
            rotten = data[:700] + bytes(9) + data[709:] if book.suffix else b"rot"
            file.write_bytes(data[:50] if is_cut else rotten)
            self.damaged.add(book)

    @rule(library=libraries, pick=picks, name=names, is_by_case=st.booleans())
    def rename(self, library, pick, name, is_by_case):
        if book := self.book(library, pick):
            new = Path(library, name.replace("{}", library).removesuffix(".cbz") + book.suffix)
            new = book.with_stem(book.stem.swapcase()) if is_by_case else new
            if not self.is_taken(new, but_for=book):
                new.parent.mkdir(exist_ok=True), book.rename(new)
                for each in (self.books, self.damaged):
                    if book in each:
                        each.remove(book), each.add(new)

    @rule(library=libraries, pick=picks)
    def delete(self, library, pick):
        if book := self.book(library, pick):
            book.unlink() if book.suffix else shutil.rmtree(book)
            self.books.remove(book), self.damaged.discard(book)

    @rule(library=libraries, flag=st.sampled_from(sorted(FLAGS)))
    def change_flag(self, library, flag):
        if self.flags[library].pop(flag, None) is None:
            self.flags[library][flag] = FLAGS[flag]

    def run(self, library, kind, output, **more):
        options = self.flags[library] | {"profile": "divina", "to": kind, "shelf_title": kind}
        batch = packager.convert_many(library, output, **options, **more)
        outcomes = list(batch)
        for each in outcomes:
            if each.status == "converted" and output != "fresh":
                self.owners[kind, each.output.relative_to(output).as_posix()] = library
        return outcomes, batch.orphans

    @rule(
        library=libraries,
        kind=kinds,
        how=st.sampled_from(["plain", "update", "prune"]),
        reset=st.booleans(),
    )
    def convert(self, library, kind, how, reset):
        before = tree(OUTPUTS[kind])
        held = books_in(OUTPUTS[kind])
        try:
            self.run(
                library,
                kind,
                OUTPUTS[kind],
                update=how == "update",
                prune=how == "prune",
                reset=reset,
            )
        except packager.PackagerError as error:
            assert "Nothing was written" in str(error)
            assert tree(OUTPUTS[kind]) == before
        self.check_that_nothing_is_lost(held)

    def check_that_nothing_is_lost(self, held):
        """A page that was made smaller may go, while the page that it was made from is there."""
        there = every_file(*self.flags, *OUTPUTS.values(), "out.replaced", "site.replaced")
        for name, pages in held.items():
            for page in pages:
                assert page in there or self.original_of(page) in there, name

    def original_of(self, small):
        for number in range(next(self.serial), -2, -1):
            if number not in SMALL:
                with tempfile.TemporaryDirectory() as home:
                    source = folder({"1.jpg": image(number)}, Path(home, "one"))
                    made = packager.pack(source, Path(home, "one.divina"), screen=FLAGS["screen"])
                    SMALL[number] = entries(made.path)["1-32x48.jpg"]
            if SMALL[number] == small:
                return image(number)
        return None

    @rule(library=libraries, kind=kinds)
    def prune_and_compare(self, library, kind):
        """Where both libraries want one output, the second has to be refused."""
        if not self.book(library, 0) or any(each.parts[0] == library for each in self.damaged):
            return
        output, held = OUTPUTS[kind], books_in(OUTPUTS[kind])
        self.run(library, kind, "fresh")
        fresh = books_in("fresh")
        shutil.rmtree("fresh", ignore_errors=True)
        if not fresh:
            return
        outcomes, orphans = self.run(library, kind, output, prune=True, reset=True)
        self.check_that_nothing_is_lost(held)
        refused = [each for each in outcomes if each.error]
        assert all("holds another book" in each.error for each in refused), refused
        taken = {each.output.relative_to(output).as_posix() for each in refused}
        now = books_in(output)
        assert {k: now.get(k) for k in fresh.keys() - taken} == {
            k: fresh[k] for k in fresh.keys() - taken
        }
        theirs = {name for name in held if self.owners.get((kind, name)) not in (None, library)}
        # An old output stays while the one that is to take its place is refused.
        waiting = {
            k.output.relative_to(output).as_posix()
            for k in orphans
            if refused and k.status == "kept"
        }
        assert now.keys() - theirs - waiting == fresh.keys() - theirs - waiting
        assert {name: now.get(name) for name in theirs} == {name: held[name] for name in theirs}
        again, orphans = self.run(library, kind, output, prune=True)
        assert {each.status for each in again} <= {"skipped", "failed"}
        assert [k for k in orphans if not (refused and k.status == "kept")] == []

    @invariant()
    def nothing_is_half_written(self):
        assert not list(Path().rglob("*.part"))


SMALL = {}
_examples = int(os.environ.get("MODEL_EXAMPLES", 0))
TestLibraries = Libraries.TestCase
TestLibraries.settings = settings(
    max_examples=_examples or 25, stateful_step_count=25, derandomize=not _examples
)
