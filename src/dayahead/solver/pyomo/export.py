"""The welfare problem as a file for other tools."""

from pathlib import Path

from dayahead.errors import UnsupportedError
from dayahead.market import Market
from dayahead.market.income import as_paper_bids
from dayahead.solver.pyomo.model import build_model
from dayahead.storage.files import replacing

_FORMATS = {".lp": "lp", ".mps": "mps", ".gms": "gams"}


def export_model(market: Market, path: Path | str) -> None:
    """Write the format that the suffix names. Names hold positions, never text from the input."""
    path = Path(path)
    if path.suffix.lower() not in _FORMATS:
        raise UnsupportedError(f"{path}: the name must end in one of {', '.join(_FORMATS)}")
    model = build_model(as_paper_bids(market))
    model.group_room.deactivate()
    form = _FORMATS[path.suffix.lower()]
    options: dict[str, object] = {"symbolic_solver_labels": True}
    if form == "gams":
        # The usual relative gap is as large as the effects under study.
        options["add_options"] = ["option optcr=0;"]
    with replacing(path) as scratch:
        model.write(str(scratch), format=form, io_options=options)
