"""OMIE's aggregated curves, which people often take for its bids."""

import re

_NAME = re.compile(r"(?i)curva[ _-]?pbc([ _-]?uof)?([ _-]?\d|\.|$)")
# What lies between two headings is a separator or, in a workbook, XML.
_HEADER = re.compile(rb"(?s)fecha.{1,100}?pa.{1,6}s.{1,100}?unidad.{1,100}?tipo.{0,4}oferta")

ADVICE = (
    "OMIE's aggregated curves (curva_pbc), which cannot replay a day: they lack the blocks and "
    "conditions of the bids. Fetch the day's CAB and DET files instead, from File access on "
    "omie.es, where they come as cab_YYYYMM.zip and det_YYYYMM.zip"
)


def is_named_curves(file_name: str) -> bool:
    return bool(_NAME.search(file_name))


def has_curves_header(head: bytes) -> bool:
    """`head` is what `peek` gives."""
    return bool(_HEADER.search(head))
