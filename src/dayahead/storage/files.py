"""Writing that a kill or a full disk cannot leave half done, and versioned JSON."""

import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from dayahead.errors import UnsupportedError, refusal

FORMAT_VERSION = 2


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path that becomes `path` only if the block ends well."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{path.name}.partial")
    try:
        yield scratch
        os.replace(scratch, path)
    finally:
        scratch.unlink(missing_ok=True)


def write_json(path: Path, content: Mapping[str, Any]) -> None:
    """Write a folder's header. It goes last, so a folder that has one is complete."""
    stamped = {**content, "format_version": FORMAT_VERSION}
    with replacing(path) as scratch:
        text = json.dumps(stamped, indent=2, ensure_ascii=False, allow_nan=False)
        scratch.write_text(text + "\n", encoding="utf-8")


def read_json(path: Path) -> dict[str, Any]:
    with reading(path):
        content = json.loads(path.read_text(encoding="utf-8"))
        newer = content["format_version"] > FORMAT_VERSION
    if newer:
        raise UnsupportedError(
            f"{path} has format version {content['format_version']}, and this release reads up "
            f"to {FORMAT_VERSION}. Upgrade dayahead."
        )
    return content


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turn the failure to read a stored file into a message that names it."""
    try:
        yield
    except FileNotFoundError as error:
        raise refusal(str(path), "the file is missing") from error
    except KeyError as error:
        raise refusal(str(path), f"{error} is missing") from error
    except (OSError, ValueError, TypeError) as error:
        raise refusal(str(path), f"the file is damaged ({error})") from error
