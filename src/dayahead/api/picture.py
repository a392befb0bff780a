"""A drawn chart, which shows in a notebook, even offline, and can be saved."""

from dataclasses import dataclass

from dayahead.api.arguments import PathLike, checked_path, public
from dayahead.errors import UnsupportedError
from dayahead.phrases import plain
from dayahead.storage.files import replacing

_PNG_SCALE = 2


@dataclass(frozen=True, repr=False)
class Picture:
    _subject: str
    _svg: str

    def __repr__(self) -> str:
        return plain(f"<Picture of {self._subject}; save(path) writes it>")

    def _repr_svg_(self) -> str:
        return self._svg

    @public
    def save(self, path: PathLike) -> None:
        """Write it as SVG, PNG or PDF, by the path's suffix."""
        import vl_convert

        file = checked_path("path", path)
        encoders = {
            ".svg": str.encode,
            ".png": lambda svg: vl_convert.svg_to_png(svg, scale=_PNG_SCALE),
            ".pdf": vl_convert.svg_to_pdf,
        }
        if not (encode := encoders.get(file.suffix.lower())):
            raise UnsupportedError(f"Cannot save {file}: its name must end in .svg, .png or .pdf.")
        try:
            with replacing(file) as scratch:
                scratch.write_bytes(encode(self._svg))
        except OSError as error:
            raise UnsupportedError(f"Cannot write to {file}: {error.strerror}.") from error
