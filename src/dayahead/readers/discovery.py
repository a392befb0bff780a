"""Finding the instances in a folder."""

import os
import zipfile
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from dayahead.errors import refusal
from dayahead.phrases import listed
from dayahead.readers import files as names
from dayahead.readers.instance import Instance, fingerprint, safe_id
from dayahead.readers.spelling import name_key, nearest
from dayahead.readers.survey import survey
from dayahead.readers.tables.archive import sheet_parts
from dayahead.storage.layout import CONVERSION, HEADER

__all__ = ["Discovery", "Instance", "discover", "is_unchanged", "locate"]

Survey = Callable[[Instance], list[Instance]]

_TABLES = {
    "paper": {name_key(table) for table in names.PAPER_TABLES},
    "tidy": {name_key(table) for table in names.TIDY_TABLES},
}
# One table with a common name, such as units.csv, does not make a folder an instance.
_TELLING = {name_key(t) for t in (*names.BOOK_TABLES, "hourly_quad", "mp_headers", "mp_hourly")}


@dataclass(frozen=True)
class Discovery:
    instances: tuple[Instance, ...]
    warnings: tuple[str, ...]


def discover(folder: Path | str, survey: Survey = survey) -> Discovery:
    """The instances in a folder and below it, sorted by id. Only `survey` reads tables."""
    root = Path(folder)
    found: dict[str, Instance] = {}
    warnings: list[str] = []
    for place, files in _walk(root, warnings):
        within = place.relative_to(root).parts
        instances, remarks = _in_folder(place, files)
        warnings += [_printable(f"{'/'.join(within)}: {r}" if within else r) for r in remarks]
        for instance in (day for source in instances for day in survey(source)):
            name = next(n for n in _names_for(instance, within) if safe_id(n) not in found)
            found[safe_id(name)] = replace(instance, id=safe_id(name), name=name)
    return Discovery(tuple(found[key] for key in sorted(found)), tuple(warnings))


def locate(path: Path | str) -> Discovery:
    """The instances that a user means by a path: a folder's, or those that a file is part of."""
    path = Path(path)
    if not os.path.exists(path):
        raise refusal(_printable(str(path)), "there is no such file or folder")
    if path.is_dir():
        own = _own(path / "market" if _is_run(path) else path)
        found = _by_day(own) if own else discover(path)
    elif _is_own_workbook(path):
        found = _by_day(Discovery((_workbook(path, _files(path.parent)),), ()))
    else:
        near = _near(path.parent)
        owners = tuple(instance for instance in near.instances if path in instance.files)
        describes = names.is_document(path.name) or names.is_synthetic_label(path.name)
        found = _by_day(near if describes else replace(near, instances=owners))
        if not found.instances:
            found = replace(found, warnings=_remarks_on(path))
    if not found.instances:
        cause = (
            "no market found; expected the tidy tables (orders.csv, curves.csv or an xlsx "
            "workbook), the paper's six CSV files, or OMIE's CAB and DET files"
        )
        raise refusal(_printable(str(path)), "; ".join([cause, *found.warnings[:3]]))
    return found


def is_unchanged(instance: Instance) -> bool:
    """Whether its files still have the content that gave it its fingerprint."""
    files = list(instance.files)
    if instance.format != "omie":
        return fingerprint(files) == instance.fingerprint
    days = _in_folder(files[0].parent, files)[0]
    own = (day for day in days if day.name == instance.name.rpartition("/")[2])
    return any(day.fingerprint == instance.fingerprint for day in own)


def _is_own_workbook(path: Path) -> bool:
    """Whether it is neither one table of its folder, nor one of the files of an OMIE day."""
    if not names.is_workbook(path.name) or path in _tables(_files(path.parent))[1]:
        return False
    from dayahead.readers import omie

    return _is_tidy_workbook(path) or not omie.claims(path)


def _by_day(found: Discovery) -> Discovery:
    return replace(found, instances=tuple(day for one in found.instances for day in survey(one)))


def _own(folder: Path) -> Discovery | None:
    """The instance that a folder is, if it holds tables."""
    if not _tables(_files(folder))[1]:
        return None
    near = _near(folder)
    return replace(near, instances=near.instances[:1])


def _remarks_on(file: Path) -> tuple[str, ...]:
    """Why a file is part of no instance, without the warnings about its neighbours."""
    return tuple(map(_printable, _in_folder(file.parent, [file])[1]))


def _is_run(folder: Path) -> bool:
    return all(os.path.isfile(folder / name) for name in ("summary.json", "market/market.json"))


def _near(folder: Path) -> Discovery:
    warnings: list[str] = []
    instances, remarks = _in_folder(folder, _listing(folder, warnings)[0])
    return Discovery(tuple(instances), tuple(map(_printable, warnings + remarks)))


def _walk(root: Path, warnings: list[str]) -> Iterator[tuple[Path, list[Path]]]:
    """Each folder with its files, the shallowest first. A link back up is not followed."""
    waiting = deque([(root, frozenset[str]())])
    while waiting:
        folder, above = waiting.popleft()
        if _is_run(folder):
            warnings.append(_printable(f"{folder.name} holds results, and is ignored"))
        elif (real := os.path.realpath(folder)) not in above:
            files, folders = _listing(folder, warnings)
            waiting += [(below, above | {real}) for below in folders]
            yield folder, files


def _listing(folder: Path, warnings: list[str]) -> tuple[list[Path], list[Path]]:
    """Files and sub-folders. A dangling link counts as a file, so that it gets named."""
    try:
        shown = sorted(name for name in os.listdir(folder) if not names.is_hidden(name))
    except OSError as error:
        warnings.append(_printable(f"{folder} cannot be read ({error.strerror})"))
        return [], []
    paths = [folder / name for name in shown]
    files = [path for path in paths if os.path.isfile(path) or not os.path.exists(path)]
    return files, [path for path in paths if os.path.isdir(path)]


def _files(folder: Path) -> list[Path]:
    return _listing(folder, [])[0]


def _in_folder(folder: Path, files: list[Path]) -> tuple[list[Instance], list[str]]:
    """The instances that a folder's own files make, and warnings about its other files."""
    labels = [path for path in files if names.is_synthetic_label(path.name)]
    form, tables = _tables(files)
    name = Path(os.path.abspath(folder)).name
    instances = [_instance(name, form, tables + labels)] if tables else []
    rest = [f for f in files if f not in tables + labels and not names.is_document(f.name)]
    instances += [_workbook(path, labels) for path in rest if _is_tidy_workbook(path)]
    warnings: list[str] = []
    if form == "stored":
        rest = [path for path in rest if path.name != CONVERSION]
    taken = {path for instance in instances for path in instance.files}
    if rest := [path for path in rest if path not in taken]:
        from dayahead.readers import omie

        claimed = {path for path in rest if omie.claims(path)}
        days, warnings = omie.find_days(sorted(claimed))
        instances += [day.instance(labels) for day in days]
        if strays := [_stray(path, form) for path in rest if path not in claimed]:
            warnings = [*warnings, f"not recognised, and ignored: {listed(strays, 50)}"]
    return instances, warnings


def _tables(files: list[Path]) -> tuple[str, list[Path]]:
    """The layout of the tables in a folder, and their files."""
    if any(path.name == HEADER for path in files):
        return "stored", [f for f in files if f.name == HEADER or f.suffix == ".parquet"]
    found: dict[str, list[Path]] = {}
    for form, keys in _TABLES.items():
        tables = [f for f in files if names.table_key(f.name) in keys and _holds_one_table(f)]
        present = {names.table_key(path.name) for path in tables} - {"storage"}
        # People keep curves beside the files of other formats, to compare.
        if "curves" in present and ("paper" in found or _has_omie_files(files)):
            present.remove("curves")
        # A workbook with no other table beside it is an instance of its own.
        is_alone = len(tables) == 1 and names.is_workbook(tables[0].name)
        if (present & _TELLING and not is_alone) or len(present) > 1:
            found[form] = tables
    if len(found) > 1:
        return "mixed", [*found["paper"], *found["tidy"]]
    return next(iter(found.items()), ("", []))


def _holds_one_table(path: Path) -> bool:
    """A CSV file that was saved again as a workbook is still one table of its folder."""
    if names.table_key(path.name) == "curves" and _is_omie_curves(path):
        return False
    sheets = _sheet_keys(path) if names.is_workbook(path.name) else None
    return len(_TABLES["tidy"].intersection(sheets or ())) <= 1


def _is_tidy_workbook(path: Path) -> bool:
    if not names.is_workbook(path.name) or names.is_unit_list(path.name):
        return False
    # A damaged workbook is an instance, so that reading it gives the cause.
    sheets = _sheet_keys(path)
    if sheets is None or "orders" in (held := (*sheets, name_key(path.stem))):
        return True
    return "curves" in held and not _is_omie_curves(path)


def _is_omie_curves(path: Path) -> bool:
    """They list single offers, and are no cumulative curves."""
    from dayahead.readers.omie.curves import has_curves_header
    from dayahead.readers.omie.peek import peek

    return has_curves_header(peek(path))


def _has_omie_files(files: list[Path]) -> bool:
    from dayahead.readers.omie.sources import identify

    return any(identify(path.name) for path in files)


def _sheet_keys(path: Path) -> list[str] | None:
    """The names of a workbook's sheets, or None if it is damaged."""
    try:
        with zipfile.ZipFile(path) as archive:
            return [name_key(title) for title in sheet_parts(archive)]
    except Exception:
        return None


def _workbook(path: Path, beside: list[Path]) -> Instance:
    labels = [file for file in beside if names.is_synthetic_label(file.name)]
    return _instance(path.stem, "tidy", [path, *labels])


def _instance(name: str, form: str, files: list[Path]) -> Instance:
    name = _printable(name)
    return Instance(safe_id(name), name, form, tuple(files), fingerprint(files))


def _stray(path: Path, form: str) -> str:
    if names.is_workbook(path.name):
        return f"{path.name} (it has no sheet named orders or curves)"
    if path.suffix.lower() in (".xls", ".ods", ".numbers"):
        return f"{path.name} (save it as .xlsx)"
    if path.suffix.lower() in (".zip", ".gz", ".tgz", ".tar", ".bz2", ".xz", ".7z", ".rar"):
        return f"{path.name} (unpack it)"
    tables = {"paper": names.PAPER_TABLES, "tidy": names.TIDY_TABLES}.get(form, ())
    near = nearest(path.stem, tables)
    return f"{path.name} (is it {near}.csv?)" if near else path.name


def _names_for(instance: Instance, within: tuple[str, ...]) -> Iterator[str]:
    """Its own name and, in case another has taken that, longer ones."""
    yield instance.name
    first, day = instance.files[0].name, f"-{instance.day}" * bool(instance.day)
    if instance.format == "omie":
        path = "/".join([*within, instance.name])
    elif names.is_workbook(first) and instance.name == _printable(instance.files[0].stem) + day:
        path = "/".join([*within, first])
    else:
        path = "/".join(within)
    name = _printable(path) + day if path else instance.name
    while True:
        yield name
        name = f"./{name}"


def _printable(text: str) -> str:
    """File names that are not UTF-8, as old zips leave them, cannot be stored as they are."""
    return os.fsencode(text).decode("utf-8", "replace")
