"""A downloaded zip, opened in memory."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from zipfile import ZipFile

from dayahead.errors import DayaheadError
from dayahead.retrieval.downloader import cut_short


@contextmanager
def opened_zip(content: bytes) -> Iterator[ZipFile]:
    try:
        with ZipFile(io.BytesIO(content)) as archive:
            yield archive
    except DayaheadError:
        raise
    # Damage shows as an error of zipfile, or of any of its codecs.
    except Exception as error:
        raise cut_short() from error
