"""The schema, and the rules of the core specification."""

from packager.manifest import grammar, hrefs
from packager.manifest.profiles import PDF_URI
from packager.manifest.shapes import Deviation
from packager.manifest.spellings import as_list
from packager.probe import media_type
from packager.validation.subject import Subject, as_object


def check_schema(subject: Subject) -> None:
    data = as_object(subject.data)
    # The grammar reads on under today's key; the place must be the one in the file.
    old_keys = (
        {"/readingOrder/": "/spine/"} if "spine" in data and "readingOrder" not in data else {}
    )
    if "belongsTo" not in subject.metadata:
        old_keys["/metadata/belongsTo/"] = "/metadata/belongs_to/"

    def report(deviation: Deviation) -> None:
        pointer = deviation.pointer
        for new, old in old_keys.items():
            pointer = old + pointer.removeprefix(new) if pointer.startswith(new) else pointer
        subject.report(deviation.code, pointer, deviation.problem)

    grammar.publication(data, report)


def check_core(subject: Subject) -> None:
    if as_object(subject.data).get("readingOrder") == []:
        subject.report("reading-order-empty", "/readingOrder", "list at least one resource")
    for link in subject.file_links:
        if "cover" not in link.relations:
            continue
        if not link.type.startswith("image/"):
            subject.report("cover-not-image", link.pointer, "a cover must be an image; link to one")
        elif media_type.is_bitmap(link.type) and not {"width", "height"} <= link.data.keys():
            subject.report("cover-size", link.pointer, 'add the cover\'s "width" and "height"')
    if PDF_URI in as_list(subject.metadata.get("conformsTo")):
        for link in subject.reading_order:
            if link.type != media_type.PDF or hrefs.fragment_of(link.href):
                message = "the PDF profile allows only whole PDF files here; move it to resources"
                subject.report("pdf-not-pdf", link.pointer, message)
