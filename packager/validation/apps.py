"""What the specifications allow, but reading apps trip over. See docs/reading-apps.md."""

from packager.manifest import apps, hrefs
from packager.manifest.dates import is_date
from packager.manifest.divina import TRANSITION_KEYS
from packager.manifest.grammar import VERTICAL
from packager.manifest.profiles import AUDIOBOOK, CONTEXT, DIVINA, EPUB_URI, POSITIONS_TYPE, WEBPUB
from packager.manifest.spellings import as_list, is_readium_context
from packager.probe import media_type
from packager.validation.divina import page_size
from packager.validation.subject import Subject, as_object


def check_apps(subject: Subject) -> None:
    _check_metadata(subject)
    _check_links(subject)
    if subject.profile == DIVINA:
        _check_comic(subject)
        _check_translations(subject)
    elif subject.profile == WEBPUB:
        _check_web_publication(subject)


def _check_metadata(subject: Subject) -> None:
    metadata, profile, report = subject.metadata, subject.profile, subject.report
    context = as_object(subject.data).get("@context")
    if not (isinstance(context, str) and is_readium_context(context)):
        report(
            "app-context",
            "/@context",
            f'Thorium and the Readium toolkits expect the string "{CONTEXT}"; write that',
        )
    if "@type" not in metadata or not (profile == WEBPUB or profile.has_type(metadata["@type"])):
        report(
            "app-type",
            "/metadata",
            f'Thorium picks its player from "@type" alone; write "{profile.schema_type}"',
        )
    if isinstance(metadata.get("conformsTo"), list):
        report(
            "app-conforms-to",
            "/metadata/conformsTo",
            "lcpencrypt reads only a string here; write one URI",
        )
    elif "conformsTo" not in metadata and profile == DIVINA:
        report(
            "app-conforms-to",
            "/metadata",
            f'the Readium toolkits look for "conformsTo"; write "{profile.uri}"',
        )
    if "identifier" not in metadata:
        report(
            "app-identifier",
            "/metadata",
            'Thorium and other apps tell books apart by "identifier"; add a URI',
        )
    if not is_date(str(metadata.get("published", "2000-01-01"))):
        report(
            "app-published",
            "/metadata/published",
            "lcpencrypt needs a full date and no more, such as 2016-09-02",
        )
    series = as_object(metadata.get("belongsTo")).get("series", [])
    if not isinstance(series, list) or not all(isinstance(each, dict) for each in as_list(series)):
        report(
            "app-series",
            "/metadata/belongsTo/series",
            'lcpencrypt reads only an array of objects; write [{"name": ...}]',
        )


def _check_links(subject: Subject) -> None:
    is_packaged, report = subject.container.kind != "file", subject.report
    if "links" not in as_object(subject.data):
        report("app-links", "", 'the web toolkit refuses a manifest without "links"; write []')
    for link in (*subject.reading_order, *subject.links("resources")):
        if "type" not in link.data:
            report(
                "app-untyped-link",
                link.pointer,
                'the Readium toolkits drop a link without a "type"; add it',
            )
    for link in subject.file_links:
        if isinstance(link.data.get("bitrate"), float):
            report(
                "app-bitrate",
                f"{link.pointer}/bitrate",
                "lcpencrypt accepts only an integer; round it",
            )
        if is_packaged and "%" in link.href and not hrefs.is_remote(link.href):
            message = (
                "Thorium and its streamer open files without decoding the href; "
                "rename the file to A-Za-z0-9._-"
            )
            report("app-encoded-href", f"{link.pointer}/href", message)
    for link in subject.links("links"):
        if is_packaged and "self" in link.relations:
            message = (
                "Thorium and the Readium players resolve every href against a self link; remove it"
            )
            report("app-self-link", link.pointer, message)


def _check_comic(subject: Subject) -> None:
    metadata, report = subject.metadata, subject.report
    presentation = as_object(metadata.get("presentation"))
    is_continuous = presentation.get("continuous")
    if metadata.get("layout") == "scrolled" or is_continuous is True:
        if not (is_continuous is True and metadata.get("readingProgression") in VERTICAL):
            message = (
                'Thorium scrolls vertically only with "readingProgression": "ttb" and '
                '"presentation": {"continuous": true}; --webtoon writes both'
            )
            report("app-webtoon-layout", "/metadata", message)
    elif metadata.get("layout") != "fixed" or is_continuous is not False:
        message = (
            'Thorium shows one long horizontal strip; write "layout": "fixed" and '
            '"presentation": {"continuous": false}'
        )
        report("app-paged-layout", "/metadata", message)
    for link in subject.reading_order:
        if problem := apps.format_problem(link.type):
            report("app-image-format", link.pointer, problem)
        if problem := apps.size_problem(*page_size(subject, link)):
            report("app-image-size", link.pointer, problem)
        if is_continuous is True and link.properties.keys() & set(TRANSITION_KEYS):
            message = "Thorium stops a strip at a transition; remove it"
            report("app-strip-transition", f"{link.pointer}/properties", message)
    is_paged_strip = metadata.get("layout") == "scrolled" and is_continuous is False
    if is_paged_strip and presentation.get("fit") == "width":
        message = 'Thorium shows only the middle of each page; write "fit": "contain"'
        report("app-webtoon-fit", "/metadata/presentation", message)
    languages = list(map(str, as_list(metadata.get("language"))))
    is_unsaid = "readingProgression" not in metadata and metadata.get("layout") != "scrolled"
    if is_unsaid and apps.is_read_right_to_left(languages):
        message = 'the web toolkit goes by the language, right to left; state "readingProgression"'
        report("app-direction", "/metadata", message)


def _check_translations(subject: Subject) -> None:
    of_book = list(map(str, as_list(subject.metadata.get("language"))))
    translated = {}
    for page in subject.reading_order:
        for form in page.translations(of_book):
            translated[page.file] = True
            if form.data.keys() & {"width", "height"}:
                message = (
                    "the web toolkit picks by size alone, and may show this translation unasked; "
                    'remove "width" and "height"'
                )
                subject.report("app-translation-size", form.pointer, message)
    for stop in subject.links("guided"):
        if not stop.alternates and translated.pop(stop.file, False):  # Once for each page.
            message = "Thorium loses the page's translation at this stop; convert adds it"
            subject.report("app-guided-translation", stop.pointer, message)


def _check_web_publication(subject: Subject) -> None:
    kinds, report = [link.type for link in subject.reading_order], subject.report
    is_epub = EPUB_URI in as_list(subject.metadata.get("conformsTo"))
    for profile, is_own in ((DIVINA, media_type.is_bitmap), (AUDIOBOOK, media_type.is_audio)):
        if kinds and all(map(is_own, kinds)) and not is_epub:
            message = (
                f'it holds {profile.noun}, but gets no player; write "conformsTo": "{profile.uri}"'
            )
            report("app-profile", "/metadata", message)
    if kinds.count(media_type.PDF) > 1:
        report(
            "app-several-pdfs", "/readingOrder", "Thorium shows only the first PDF; pack each alone"
        )
    has_positions = any(link.type == POSITIONS_TYPE for link in subject.links("links"))
    if any(map(media_type.is_page, kinds)) and not has_positions:
        message = "the web toolkit's navigator needs a positions list; convert adds one"
        report("app-positions", "/links", message)
