"""Fuzzes each parser with atheris: `make fuzz SECONDS_EACH=120 TARGETS="cue mp3"`.

Inputs that fail are kept in build/fuzz/TARGET/. Each kind gets a case in test_regressions.py.
"""

import copy
import json
import os
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import atheris

HOME = Path(__file__).parents[2] / "build/fuzz"


def mutate_json(data, max_size, seed):
    """Most changes to the bytes of JSON only make it unreadable, so change a value instead."""
    from tests.validation.test_against_schema import ODD_VALUES, places

    generator = random.Random(seed)
    try:
        document = json.loads(data)
        found = list(places(document))
        parent, key = generator.choice(found)
    except (ValueError, TypeError, IndexError, RecursionError):
        return atheris.Mutate(data, max_size)
    if generator.random() < 0.3:
        return atheris.Mutate(data, max_size)
    donor, donor_key = generator.choice(found)
    if isinstance(parent, dict) and generator.random() < 0.3:
        key = str(donor_key)
    parent[key] = copy.deepcopy(generator.choice([donor[donor_key], generator.choice(ODD_VALUES)]))
    return json.dumps(document).encode()[:max_size]


def fuzz(name, seconds):
    with atheris.instrument_imports(include=["packager"]):
        import pkgutil

        import packager

        for module in pkgutil.walk_packages(packager.__path__, "packager."):
            __import__(module.name)
    from tests.fuzz.targets import TARGETS, exercise
    from tests.support import folder

    target = TARGETS[name]
    os.chdir(HOME / name)
    folder({f"seed-{number}": seed for number, seed in enumerate(target.seeds())}, "corpus")
    flags = [f"-max_total_time={seconds}", "-timeout=10", "-max_len=16384", "-print_final_stats=1"]
    mutator = {"custom_mutator": mutate_json} if target.is_json else {}
    atheris.Setup([name, "corpus", *flags], lambda data: exercise(target, data), **mutator)
    atheris.Fuzz()


def run_in_own_process(name, seconds):
    (HOME / name).mkdir(parents=True, exist_ok=True)
    log = HOME / name / "log"
    with log.open("wb") as output:
        command = [sys.executable, "-m", "tests.fuzz.run", "--one", name, seconds]
        status = subprocess.run(command, stdout=output, stderr=output, check=False).returncode
    runs = log.read_text(errors="replace").partition("number_of_executed_units:")[2].split()[:1]
    print(
        f"{name}: {f'FAILED, see {log}' if status else f'{runs[0]} inputs, no failure'}", flush=True
    )
    return status


def main(seconds="120", *names):
    from tests.fuzz.targets import TARGETS

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        statuses = list(pool.map(lambda name: run_in_own_process(name, seconds), names or TARGETS))
    sys.exit(any(statuses))


if __name__ == "__main__":
    fuzz(*sys.argv[2:]) if sys.argv[1:2] == ["--one"] else main(*sys.argv[1:])
