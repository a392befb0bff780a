"""Whether a download is the whole of the OMIE file that its name promises."""

import re
from collections.abc import Collection
from datetime import date
from functools import partial

from dayahead.errors import InputError, refusal
from dayahead.readers.files import is_unit_list
from dayahead.readers.limits import MAX_FILE_BYTES, require_at_most
from dayahead.readers.omie import companions
from dayahead.readers.omie.delivery import Delivery
from dayahead.readers.omie.remarks import Remarks
from dayahead.readers.omie.sources import CAPACITIES, PRICES, TOTALS, identify
from dayahead.readers.omie.unit_list import read_unit_list
from dayahead.readers.text import decode
from dayahead.retrieval.archives import opened_zip
from dayahead.retrieval.downloader import Check, cut_short

_READERS = {
    PRICES: companions.read_published_prices,
    CAPACITIES: companions.read_capacities,
    TOTALS: companions.read_totals,
}


def check_for(name: str, wanted: Collection[date], held: Collection[date]) -> Check:
    if is_unit_list(name):
        return partial(_check_units, name)
    if name.lower().endswith(".zip"):
        return partial(_check_zip, name, wanted, held)
    return partial(_check_day, name)


def _check_units(name: str, content: bytes) -> None:
    try:
        read_unit_list(content, name)
    except InputError as error:
        # A fault that is in no row means that it does not even open.
        if error.faults[0].row is None:
            raise cut_short() from error
        raise


def _check_day(name: str, content: bytes) -> None:
    if not (known := identify(name)):
        raise refusal(name, "its name holds no valid day")
    text = decode(content, name, legacy="latin-1")
    # The last line is a star, or semicolons alone.
    if not re.search(r"[\r\n](\*;*|;+)\s*$", text[-1000:]):
        raise cut_short()
    _READERS[known[0]](text, name, Delivery.of(known[1]), Remarks())


def _check_zip(name: str, wanted: Collection[date], held: Collection[date], content: bytes) -> None:
    """Damage to a day that is neither wanted nor held must not block the others."""
    kind, _, digits = name.lower().removesuffix(".zip").rpartition("_")
    days = set()
    with opened_zip(content) as archive:
        for member in archive.infolist():
            known = identify(re.split(r"[/\\]", member.filename)[-1])
            if known and known[0].lower() == kind and f"{known[1]:%Y%m%d}".startswith(digits):
                days.add(day := known[1])
                if day in wanted or day in held:
                    require_at_most(member.filename, member.file_size, MAX_FILE_BYTES, "bytes")
                    # This compares its CRC.
                    archive.read(member)
    if not days:
        raise refusal(name, "it holds none of the days that its name promises")
    if lost := set(held) - days:
        raise refusal(name, f"it lacks {min(lost)}, which the copy at hand has")
