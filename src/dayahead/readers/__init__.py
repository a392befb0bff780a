"""From files to a checked Market. Each format's reader is imported when it is needed."""

import re
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from dayahead.errors import Fault, InputError, refusal
from dayahead.phrases import listed
from dayahead.readers.discovery import locate
from dayahead.readers.files import is_synthetic_label
from dayahead.readers.instance import Instance
from dayahead.readers.limits import read_limited
from dayahead.readers.survey import tables_of
from dayahead.readers.text import decode

if TYPE_CHECKING:
    from dayahead.market import Market

__all__ = ["choose_instance", "read_instance", "read_market", "validate"]


def read_market(path: Path | str, instance: str | None = None) -> "Market":
    """Read an instance from its folder or one of its files.

    Where the path holds several, `instance` gives the name or id of one. Raises InputError.
    """
    chosen, beside = choose_instance(path, instance)
    market = read_instance(chosen)
    warnings = tuple(dict.fromkeys([*market.origin.warnings, *beside]))
    return replace(market, origin=replace(market.origin, warnings=warnings))


def choose_instance(path: Path | str, instance: str | None) -> tuple[Instance, tuple[str, ...]]:
    """The instance that `read_market` reads, and the warnings about the files beside it."""
    found = locate(path)
    chosen = [one for one in found.instances if instance in (None, one.name, one.id, _day_of(one))]
    if len(chosen) != 1:
        held = listed([one.name for one in found.instances])
        if not chosen:
            _raise_faults_of_days(found.instances, instance or "")
            raise refusal(str(path), f"it has no market named {instance!r}, only {held}")
        raise refusal(str(path), f"it holds {len(chosen)} markets; choose one of {held}")
    return chosen[0], found.warnings


def _day_of(instance: Instance) -> str | None:
    return (
        instance.name.rpartition("omie-")[2] if instance.format == "omie" else instance.day or None
    )


def _raise_faults_of_days(instances: tuple[Instance, ...], wanted: str) -> None:
    """Tables with a fault are not split into days, so a day that is asked for is not found."""
    if not (named := re.fullmatch(r"(?:(.+)-)?\d{4}-\d\d-\d\d", wanted)):
        return
    for one in instances:
        is_meant = named[1] in (one.name, one.id) if named[1] else len(instances) == 1
        if is_meant and one.format == "tidy" and not one.day:
            tables_of(one).raise_faults()


def validate(path: Path | str) -> list[Fault]:
    """Every fault of every instance at a path, without solving."""
    try:
        instances = locate(path).instances
    except InputError as error:
        return list(error.faults)
    faults = []
    for instance in instances:
        try:
            read_instance(instance)
        except InputError as error:
            prefix = f"{instance.name}: " if len(instances) > 1 else ""
            faults += [replace(fault, file=prefix + fault.file) for fault in error.faults]
    return faults


def read_instance(instance: Instance) -> "Market":
    """Read an instance that discovery found. Raises InputError with all its faults."""
    labels = [path for path in instance.files if is_synthetic_label(path.name)]
    market = _read(instance, [path for path in instance.files if path not in labels])
    for label in labels:
        note = " ".join(decode(read_limited(label), label.name).split())
        notes = tuple(dict.fromkeys(filter(None, [note, *market.origin.notes])))
        market = replace(market, origin=replace(market.origin, synthetic=True, notes=notes))
    return market


def _read_tidy(instance: Instance, files: list[Path]) -> "Market":
    from dayahead.readers.tidy import read_tidy

    day = date.fromisoformat(instance.day) if instance.day else None
    try:
        return read_tidy(instance.name, tables_of(instance), day)
    except InputError as error:
        from dayahead.readers.omie import curves
        from dayahead.readers.omie.peek import peek

        # Told that an instance needs orders.csv, people rename the file that they have.
        for path in files if any(" is missing" in fault.cause for fault in error.faults) else ():
            if curves.has_curves_header(peek(path)):
                raise refusal(path.name, f"it holds {curves.ADVICE}") from error
        raise


def _read(instance: Instance, files: list[Path]) -> "Market":
    if instance.format == "paper":
        from dayahead.readers.paper import read_paper

        return read_paper(instance.name, files)
    if instance.format == "tidy":
        return _read_tidy(instance, files)
    if instance.format == "omie":
        from dayahead.readers.omie import read_day

        return replace(read_day(instance.name.rpartition("/")[2], files), name=instance.name)
    if instance.format == "stored":
        from dayahead.storage.markets import load_market

        return load_market(files[0].parent)
    raise refusal(
        instance.name,
        f"it has tables of both the paper's layout ({files[0].name}) and the tidy one "
        f"({files[-1].name}); give each its own folder",
    )
