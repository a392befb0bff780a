"""Digests of the code that a job runs. Snakemake does not look into imported modules."""

import ast
import hashlib
import re
from collections.abc import Iterable, Iterator
from functools import cache
from importlib.metadata import version
from pathlib import Path

from dayahead.pricing.catalogue import RULES
from dayahead.workflow import ROOT

PACKAGE = Path(__file__).parents[1]
_SYNONYMS = PACKAGE / "readers" / "synonyms.toml"
# Parsing whole modules would take ten times as long as finding their import statements.
_IMPORT = re.compile(rb"^ *((?:from|import) dayahead\b(?:[^\n(]*\([^)]*\)|.*))", re.MULTILINE)


@cache
def conversion_digest(format: str) -> str:
    return _digest(conversion_sources(format))


@cache
def pricing_digest(rule: str, engine: str, in_scenario: bool, adds: bool = False) -> str:
    solvers = ("highspy", "pyomo") if engine == "pyomo" else ("highspy",)
    return _digest(pricing_sources(rule, engine, in_scenario, adds), map(version, solvers))


@cache
def report_digest() -> str:
    folders = (PACKAGE / "report", Path(ROOT, "resources", "published"))
    files = {file for folder in folders for file in folder.rglob("*") if _is_asset(file)}
    modules = (f"dayahead.report.{name}" for name in ("tables", "study", "page", "figures"))
    return _digest(files | _sources(modules), [version("vl-convert-python"), repr(RULES)])


def conversion_sources(format: str) -> set[Path]:
    unused = () if format == "omie" else ("dayahead.readers.omie",)
    return {_SYNONYMS, *_sources(["dayahead.workflow.jobs.convert_instance"], unused)}


def pricing_sources(rule: str, engine: str, in_scenario: bool, adds: bool = False) -> set[Path]:
    unused = [] if engine == "pyomo" else ["dayahead.solver.pyomo"]
    unused += [] if in_scenario else ["dayahead.scenarios"]
    unused += [] if adds else ["dayahead.scenarios.additions"]
    modules = ["dayahead.workflow.jobs.price_market", f"dayahead.pricing.rules.{rule}"]
    return _sources(modules, unused) | ({_SYNONYMS} if adds else set())


def _sources(modules: Iterable[str], unused: Iterable[str] = ()) -> set[Path]:
    """The files of these modules and of all they import from the package."""
    skipped = tuple(f"{name}." for name in unused)
    found: set[Path] = set()
    waiting = list(modules)
    while waiting:
        module = waiting.pop()
        file = _file_of(module)
        if file and file not in found and not f"{module}.".startswith(skipped):
            found.add(file)
            waiting.extend(_imports(file))
    return found


@cache
def _file_of(module: str) -> Path | None:
    # The top-level package only offers the API, which reaches everything.
    if module == "dayahead":
        return None
    stem = PACKAGE.joinpath(*module.split(".")[1:])
    return next((f for f in (stem / "__init__.py", stem.with_suffix(".py")) if f.is_file()), None)


@cache
def _imports(file: Path) -> list[str]:
    return [name for text in _IMPORT.findall(_content(file)) for name in _imported(text)]


def _imported(text: bytes) -> Iterator[str]:
    try:
        statement = ast.parse(text).body[0]
    except SyntaxError:
        # A line of prose that only starts like an import.
        return
    if isinstance(statement, ast.ImportFrom):
        yield str(statement.module)
        yield from (f"{statement.module}.{alias.name}" for alias in statement.names)
    elif isinstance(statement, ast.Import):
        yield from (alias.name for alias in statement.names)


def _is_asset(file: Path) -> bool:
    return file.is_file() and file.suffix != ".pyc" and not file.name.startswith(".")


@cache
def _content(file: Path) -> bytes:
    return file.read_bytes().replace(b"\r\n", b"\n")


def _digest(files: Iterable[Path], versions: Iterable[str] = ()) -> str:
    """Of contents alone, so that reinstalling or moving the package changes nothing."""
    parts = sorted(hashlib.sha256(_content(file)).hexdigest() for file in files)
    return hashlib.sha256(" ".join([*parts, *versions]).encode()).hexdigest()[:16]
