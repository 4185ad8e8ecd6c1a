"""What a dry run tells of a site's books: the files that would be left off it."""

from dataclasses import replace

from packager.batch.jobs import Job
from packager.batch.outcome import Outcome
from packager.errors import PackagerError
from packager.pipeline import open_publication
from packager.publication.strays import keep_only_the_book, left_out_of
from packager.settings import Remaking, Settings


def foreseen(job: Job, settings: Settings) -> Outcome:
    if not (settings.site and job.is_planned):
        return job.outcome
    own = job.recipe(settings).own_settings.with_progress(None)
    plain = own._replace(building=own.building._replace(remaking=Remaking(), panels=False))
    if any(source.path.suffix.lower() == ".pdf" for source in job.book.sources):
        plain = plain._replace(profile=None)  # Or else its pages would be rendered.
    try:
        publication = open_publication(job.book, plain, lambda _: None)
        keep_only_the_book(publication, with_scripts=settings.site.allow_scripts)
    except PackagerError as error:
        return job.warned(f"{error} (so what it leaves out is not known)").outcome
    return replace(job.outcome, left_out=left_out_of(publication))
