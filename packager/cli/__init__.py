"""The three programs. They differ only in the profile that they fix."""


def divina() -> None:
    _run("divina")


def audiobook() -> None:
    _run("audiobook")


def webpub() -> None:
    _run("webpub")


def _run(program: str) -> None:
    # Ctrl-C must show no traceback while the program is loading either.
    try:
        from packager.cli.typer_app import run

        run(program)
    except KeyboardInterrupt:
        raise SystemExit(130) from None
