"""The commands that check, convert and make markets."""

from pathlib import Path
from typing import Annotated, Any

import typer

from dayahead.clearing.request import require_known
from dayahead.cli import arguments
from dayahead.cli.messages import describe, show, show_notes, show_warnings
from dayahead.cli.progress import ProgressLine
from dayahead.errors import DayaheadError, InputError
from dayahead.phrases import count

_Out = Annotated[Path | None, typer.Argument(metavar="OUT", help="Where to write.")]
_OutOption = Annotated[Path | None, typer.Option("--out", metavar="OUT", help="The same as OUT.")]


def _size(text: str) -> Any:
    return typer.Option(metavar="N", help=text, show_default=False)


def validate(source: arguments.Input) -> None:
    """List all the faults of an input at once, without solving.

    It reads every market in INPUT. A valid one is shown with its size,
    notes and warnings. Any fault fails the command.
    """
    from dayahead.readers import read_instance
    from dayahead.readers.discovery import locate

    with ProgressLine("looking"):
        found = locate(source)
    faults = 0
    for instance in found.instances:
        try:
            with ProgressLine(f"reading {instance.name}"):
                market = read_instance(instance)
        except InputError as error:
            faults += len(error.faults)
            show(f"{instance.name}: {count(len(error.faults), 'fault')}", bold=True)
            for fault in error.faults:
                show(f"  {fault}")
        else:
            show(f"{instance.name}: valid; {describe(market)}", bold=True)
            show_notes(market.origin.notes)
            show_warnings(market.origin.warnings)
    show_warnings(found.warnings)
    if faults:
        raise DayaheadError(f"{source} has {count(faults, 'fault')}.")


def convert(
    source: arguments.Input,
    target: _Out = None,
    out: _OutOption = None,
    form: Annotated[
        str | None,
        typer.Option(
            "--format",
            metavar="NAME",
            help="csv, parquet or xlsx. Default: xlsx if OUT ends in .xlsx, and otherwise csv.",
        ),
    ] = None,
    instance: arguments.Instance = None,
) -> None:
    """Write any readable market in the tidy format, to a new folder or workbook."""
    from dayahead.readers import choose_instance, read_instance
    from dayahead.readers.files import is_workbook
    from dayahead.readers.tidy import FORMATS, write_tidy

    out = _one_of(target, out)
    form = require_known("format", form or ("xlsx" if is_workbook(out.name) else "csv"), FORMATS)
    with ProgressLine("reading") as progress:
        chosen, beside = choose_instance(source, instance)
        market = read_instance(chosen)
        progress.begin("writing")
        written = write_tidy(market, out, form)
    show(f"Wrote {market.name} to {written}: {describe(market)}")
    show_warnings([*market.origin.warnings, *beside])


def generate(
    target: _Out = None,
    out: _OutOption = None,
    kind: Annotated[str, typer.Option(metavar="NAME", help="paper or blocks.")] = "paper",
    seed: Annotated[
        int, typer.Option(metavar="N", help="The same seed gives the same market.")
    ] = 1,
    zones: Annotated[int | None, _size("Bidding zones. Default: 2, or 4 for blocks.")] = None,
    periods: Annotated[int | None, _size("Periods of the day. Default: 24.")] = None,
    bids: Annotated[
        int | None,
        _size(
            "Non-convex orders; a flexible one or a large family counts once. "
            "Default: 90, or 300 for blocks."
        ),
    ] = None,
    steps: Annotated[
        int | None,
        _size("Convex steps in all. Default: 96 per zone and period, or 200 for blocks."),
    ] = None,
    network: Annotated[
        str, typer.Option(metavar="NAME", help="lines, flow_based or dc.")
    ] = "lines",
    linked: Annotated[float, typer.Option(metavar="SHARE", help="Linked blocks.")] = 0.0,
    flexible: Annotated[float, typer.Option(metavar="SHARE", help="Flexible orders.")] = 0.0,
    large: Annotated[float, typer.Option(metavar="SHARE", help="Large linked families.")] = 0.0,
    curtailable: Annotated[float, typer.Option(metavar="SHARE", help="Curtailable blocks.")] = 0.0,
    thin: Annotated[
        float, typer.Option(metavar="SHARE", help="Price-sensitive volume to take away.")
    ] = 0.0,
    interpolated: Annotated[float, typer.Option(metavar="SHARE", help="Sloping steps.")] = 0.0,
    long: Annotated[float, typer.Option(metavar="SHARE", help="Steps of several periods.")] = 0.0,
    storage: Annotated[int, typer.Option(metavar="N", help="Stores.")] = 0,
    patterns: Annotated[int, typer.Option(metavar="N", help="Plants bid as on/off patterns.")] = 0,
) -> None:
    """Make up a market, labelled synthetic, in a new folder.

    --linked, --flexible, --large, --curtailable and --thin need --kind blocks.
    """
    from dayahead.generate import KINDS, NETWORKS, generate_market, write_generated

    out = _one_of(target, out)
    with ProgressLine("generating"):
        market = generate_market(
            require_known("kind", kind, KINDS),
            seed,
            zones=zones,
            periods=periods,
            bids=bids,
            steps=steps,
            network=require_known("network", network, NETWORKS),
            linked=linked,
            flexible=flexible,
            large=large,
            curtailable=curtailable,
            thin=thin,
            interpolated=interpolated,
            long=long,
            storage=storage,
            patterns=patterns,
        )
        write_generated(market, out)
    show(f"Wrote a synthetic market to {out}: {describe(market)}")


def export(
    source: arguments.Input,
    target: _Out = None,
    out: _OutOption = None,
    instance: arguments.Instance = None,
) -> None:
    """Write the welfare problem for another solver.

    The model is the pyomo engine's. OUT ends in .lp, .mps or .gms.
    """
    from dayahead.readers import read_market
    from dayahead.solver.pyomo.export import export_model

    out = _one_of(target, out)
    with ProgressLine("reading") as progress:
        market = read_market(source, instance)
        progress.begin("writing")
        export_model(market, out)
    show(f"Wrote the model of {market.name} to {out}")
    show_warnings(market.origin.warnings)


def _one_of(argument: Path | None, option: Path | None) -> Path:
    """`clear` takes --out, so the other commands that write take it too."""
    given = [path for path in (argument, option) if path is not None]
    if len(given) != 1:
        raise typer.BadParameter("say once where to write, as OUT or with --out")
    return given[0]
