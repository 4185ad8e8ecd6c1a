"""Guided navigation documents: their form, and what they refer to."""

from packager.documents.json import load_json
from packager.errors import LimitError, PackagerError
from packager.manifest import divina, guided, hrefs
from packager.manifest.profiles import GUIDED_TYPE
from packager.validation.subject import Subject


def check_guides(subject: Subject) -> set[str]:
    """Returns the files that the documents refer to."""
    links = (link for link in subject.file_links if link.type == GUIDED_TYPE)
    narrating = {subject.path(each) for link in subject.narrated for each in link.alternates}
    used: set[str] = set()
    for path in dict.fromkeys(filter(None, map(subject.path, links))):
        if path in subject.damaged:
            continue
        try:
            data = load_json(subject.container[path].read_document(), path, lambda _: None, None)
        except LimitError:
            raise
        except PackagerError as error:
            subject.report("guided-document", path, str(error).removeprefix(f"{path}: "))
            continue
        if not (guided.is_document(data) and data["guided"]):
            subject.report("guided-document", path, 'it needs a "guided" array that is not empty')
        # Those of a document's narration have rules of their own.
        for node, key, pointer in guided.references(data) if path not in narrating else ():
            used.update(
                _check_reference(subject, hrefs.resolve(node[key], path), key, f"{path}#{pointer}")
            )
    return used


def _check_reference(subject: Subject, href: str, key: str, place: str) -> list[str]:
    if hrefs.is_remote(href):
        return []
    publication, path = subject.publication, subject.container.resolve(href)
    if path != hrefs.normalize_path(hrefs.path_of(href)) or path is None:
        if subject.container.kind != "file":
            subject.report("guided-reference", place, f"{href} is not in the package; correct it")
        return []
    facts, problem = publication.files.facts(publication.files.adopt(path)), None
    if key == "imgref" and hrefs.fragment_of(href).startswith("xywh"):
        problem = divina.region_problem(href, facts.width, facts.height)
    elif (
        key == "audioref" and "#" in href and facts.is_audio and not publication.files.problem(path)
    ):
        problem = hrefs.time_problem(href, publication.files.length(path)[0])
    if problem:
        subject.report("guided-fragment", place, f"{problem}; correct it")
    return [path]
