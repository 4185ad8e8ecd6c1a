"""The Divina profile, with its presentation hints and transitions."""

from typing import Any

from packager.manifest import divina
from packager.manifest.profiles import DIVINA
from packager.manifest.shapes import is_number, shown
from packager.manifest.spellings import as_list
from packager.probe import media_type
from packager.validation.subject import RawLink, Subject, as_object, links_in


def check_divina(subject: Subject) -> None:
    if subject.profile != DIVINA:
        return
    presentation = subject.metadata.get("presentation", {})
    if not isinstance(presentation, dict):
        subject.report(
            "divina-presentation", "/metadata/presentation", "make it an object of hints"
        )
    _check_hints(subject, as_object(presentation), "/metadata/presentation")
    for link in subject.reading_order:
        if not media_type.is_bitmap(link.type):
            message = (
                f"{link.href} is {link.type}, but a page must be a bitmap; convert or remove it"
            )
            subject.report("divina-not-bitmap", link.pointer, message)
        translated = {each.pointer for each in link.translations()}
        for each in (link, *link.alternates):
            is_image = each is link or each.type.startswith("image/")
            has_size = {"width", "height"} <= each.data.keys()
            if is_image and not has_size and each.pointer not in translated:
                subject.report(
                    "divina-size", each.pointer, 'add "width" and "height"; convert measures them'
                )
            if each is not link and "type" not in each.data:
                subject.report(
                    "divina-alternate-type", each.pointer, 'an alternate needs a "type"; add it'
                )
        _check_hints(subject, link.properties, f"{link.pointer}/properties")
        for key in divina.TRANSITION_KEYS:
            if key in link.properties and (problem := _transition_problem(link.properties[key])):
                subject.report("divina-transition", f"{link.pointer}/properties/{key}", problem)
    _check_guided(subject)


def _check_hints(subject: Subject, hints: dict[str, Any], pointer: str) -> None:
    for key, allowed in divina.PRESENTATION_VALUES.items():
        if key in hints and (hints[key] not in allowed or is_number(hints[key])):
            message = f"{shown(hints[key])} must be one of {', '.join(map(shown, allowed))}"
            subject.report("divina-presentation", f"{pointer}/{key}", message)


def _transition_problem(value: Any) -> str | None:
    transition = as_object(value)
    kind, duration = transition.get("type"), transition.get("duration", 0)
    if kind not in divina.TRANSITIONS:
        return f'"type" must be one of {", ".join(divina.TRANSITIONS)}'
    needs_direction = kind in divina.MOVING_TRANSITIONS or "direction" in transition
    if needs_direction and transition.get("direction") not in tuple(divina.OPPOSITE):
        return f'a {kind} transition needs a "direction": ltr, rtl, ttb or btt'
    if not is_number(duration) or duration < 0 or duration % 1:
        return '"duration" must be a whole number of milliseconds'
    given = as_list(transition.get("file")) + as_list(transition.get("sequence"))
    if kind == "animation" and not (given and len(links_in(given, "")) == len(given)):
        return 'an animation needs a "file" link to a video, or a "sequence" of links to images'
    return None


def _check_guided(subject: Subject) -> None:
    pages = {link.file: link for link in subject.reading_order}
    for link in subject.links("guided"):
        # The profile has no word on translations here, and Thorium needs them.
        is_translated = link.alternates and all(each.languages for each in link.alternates)
        allowed = {"href", "title", "alternate"} if is_translated else {"href", "title"}
        if others := link.data.keys() - allowed:
            message = f"only href and title are allowed; remove {', '.join(sorted(others))}"
            subject.report("divina-guided-keys", link.pointer, message)
        if (page := pages.get(link.file)) is None:
            message = f"{link.href} is not in the reading order; point to a page"
            subject.report("divina-guided-target", f"{link.pointer}/href", message)
            continue
        _check_region(subject, link, page)
        forms = {form.file: form for form in page.alternates}
        for each in link.alternates if is_translated else ():
            if form := forms.get(each.file):
                _check_region(subject, each, form)
            else:
                message = f"{each.href} is no alternate of {page.href}; point to its translation"
                subject.report("divina-guided-target", f"{each.pointer}/href", message)


def _check_region(subject: Subject, link: RawLink, image: RawLink) -> None:
    if problem := divina.region_problem(link.href, *page_size(subject, image)):
        subject.report("divina-guided-region", f"{link.pointer}/href", f"{problem}; correct it")


def page_size(subject: Subject, page: RawLink) -> tuple[float | None, float | None]:
    if (path := subject.path(page)) and (facts := subject.publication.files.facts(path)).width:
        return facts.width, facts.height
    return page.number("width"), page.number("height")
