"""Bytes to text, whatever program saved them."""

import codecs
import re
import unicodedata
from itertools import islice, pairwise

from dayahead.errors import refusal

# UTF-32 first: its little-endian mark starts with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
ZIP_START, XLS_START = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_NOT_TEXT = {
    ZIP_START: "a workbook or a zip archive",
    XLS_START: "an old Excel workbook",
    b"\x1f\x8b": "a gzip archive",
    b"PAR1\x15": "a Parquet file",
}
# Likeliest first. Statistical detection is poor on a few names among many numbers.
_CODE_PAGES = ("cp1252", "cp1250", "cp850", "mac_roman", "cp1251", "cp1253")
_ACCENTED = re.compile(rb"[\x80-\xff][\x80-\xffA-Za-z]{0,40}")
_SAMPLE_WORDS = 500


def decode(data: bytes, file: str, legacy: str | None = None) -> str:
    """The text of a file, without its byte-order mark. `file` names it in errors.

    `legacy` is the code page of what is not Unicode, if that is known.
    """
    return decode_naming_guess(data, file, legacy)[0]


def decode_naming_guess(
    data: bytes, file: str, legacy: str | None = None
) -> tuple[str, str | None]:
    """The text, and the legacy code page if one had to be guessed."""
    for start, kind in _NOT_TEXT.items():
        if data.startswith(start):
            raise refusal(file, f"it is {kind}, not text; save it as CSV or correct its name")
    marked = _marked_encoding(data)
    guess = None
    try:
        text = data.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        if marked or _is_mostly_utf8(data):
            encoding = marked or "utf-8"
            row = data[: error.start].decode(encoding, "replace").count("\n") + 1
            cause = (
                f"the {encoding.upper()} text is damaged, cut short or mixed with another "
                "encoding; correct the row and save it as UTF-8"
            )
            raise refusal(file, cause, row) from error
        guess = legacy or _likeliest_code_page(data)
        text = data.decode(guess)
    if "\0" in text:
        row = text.count("\n", 0, text.index("\0")) + 1
        raise refusal(file, "it holds zero bytes, so it is damaged or not text", row)
    # DOS programs end a file with Ctrl-Z.
    return text.lstrip("\ufeff").removesuffix("\x1a"), guess


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero in every other byte of digits and Latin letters.
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _is_mostly_utf8(data: bytes) -> bool:
    """Legacy text is valid UTF-8 only here and there, by chance."""
    text = data.decode("utf-8", "replace")
    accented = len(text) - len(text.encode("ascii", "ignore"))
    return accented >= 2 * text.count("\ufffd")


def _likeliest_code_page(data: bytes) -> str:
    found = islice(_ACCENTED.finditer(data), _SAMPLE_WORDS)
    words = {data[max(word.start() - 1, 0) : word.end()] for word in found}
    oddities = {}
    for page in (*_CODE_PAGES, "latin-1"):
        try:
            data.decode(page)
        except UnicodeDecodeError:
            continue
        oddities[page] = sum(_oddities(word.decode(page)) for word in words)
    best = min(oddities, key=oddities.__getitem__)
    return (_detected_multibyte(data) if oddities[best] > len(words) else None) or best


def _oddities(word: str) -> int:
    """How many things in a word suggest that it was decoded with the wrong code page."""
    accented = [not c.isascii() and _script(c) == "LATIN" for c in word]
    count = sum(all(accented[start : start + 3]) for start in range(len(word) - 2))
    count += sum(not c.isascii() and _script(c) in ("", "BOX", "MODIFIER") for c in word)
    for left, right in pairwise(word):
        if left.isascii() and right.isascii():
            continue
        if left.isalpha() and right.isalpha():
            count += _script(left) != _script(right) or (left.islower() and right.isupper())
        elif left.isalpha() or right.isalpha():
            other = right if left.isalpha() else left
            count += not other.isascii() and other not in "\xa0\u2019\u2013\u201c\u201d\xab\xbb"
    return count


def _script(character: str) -> str:
    return unicodedata.name(character, "").partition(" ")[0]


def _detected_multibyte(data: bytes) -> str | None:
    from charset_normalizer import from_bytes

    match = from_bytes(data, cp_isolation=["cp932", "gb18030", "cp949", "cp950"]).best()
    return match.encoding if match else None
