"""Read one market and store it as Parquet. If it cannot be read, store the cause."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

from dayahead.errors import DayaheadError, InputError
from dayahead.readers import read_instance
from dayahead.readers.discovery import is_unchanged
from dayahead.readers.instance import Instance
from dayahead.storage.files import write_json
from dayahead.storage.layout import CONVERSION
from dayahead.workflow.jobs.arguments import job_parser
from dayahead.workflow.jobs.supervision import Job, supervise
from dayahead.workflow.surveys import day_fingerprint, read_day

if TYPE_CHECKING:
    from dayahead.market import Market

_FORMATS = ("tidy", "paper", "omie", "stored", "mixed")


def main() -> int:
    parser = job_parser(__doc__, supervised=True)
    parser.add_argument("files", nargs="*", type=Path, help="the market's raw files")
    parser.add_argument("--name", required=True, help="the market's name")
    parser.add_argument("--format", required=True, choices=_FORMATS)
    parser.add_argument("--day", default="", metavar="YYYY-MM-DD", help="if the files hold several")
    parser.add_argument("--surveys", type=Path, help="where planning kept the days that it read")
    parser.add_argument(
        "--checksum", default="", help="of the content, when the workflow planned this job"
    )
    parser.add_argument(
        "--lacks",
        action="append",
        default=[],
        metavar="TEXT",
        help="what was not retrieved: a warning or, without files, the cause of the failure",
    )
    parser.add_argument("--out", required=True, type=Path, help="the folder for the market")
    args = parser.parse_args()
    if not (args.files or args.lacks):
        parser.error("name the market's files")
    folder = args.out
    files = tuple(args.files)
    instance = Instance(folder.name, args.name, args.format, files, args.checksum, day=args.day)

    def write_status(**facts: Any) -> None:
        write_json(folder / CONVERSION, {"name": args.name, **facts})

    def record_failure(message: str, status: str = DayaheadError.status) -> None:
        from dayahead.storage.markets import save_no_market

        save_no_market(args.name, message, folder)
        write_status(status=status, message=message)

    def work(terminal: TextIO) -> bool:
        (folder / CONVERSION).unlink(missing_ok=True)
        if not files:
            record_failure(" ".join(args.lacks), InputError.status)
            return True
        try:
            market = read_day(instance, args.surveys) if instance.day else read_instance(instance)
        except DayaheadError as error:
            print(error)
            record_failure(str(error), error.status)
            result: Market | DayaheadError = error
        else:
            store(result := market)
        # A file that was edited meanwhile is not what the fingerprint stands for.
        if instance.day:
            return args.checksum in ("", day_fingerprint(result))
        return not args.checksum or is_unchanged(instance)

    def store(market: "Market") -> None:
        from dayahead.market import NONE
        from dayahead.storage.markets import save_market

        if args.lacks:
            warnings = (*args.lacks, *market.origin.warnings)
            market = replace(market, origin=replace(market.origin, warnings=warnings))
        save_market(market, folder, empty_tables=True)
        # A block is any fill-or-kill bid: the paper's layout has no other way to write one.
        steps = market.steps
        divisible = set(steps.bid[(steps.bid != NONE) & (steps.min_ratio < 1)].tolist())
        blocks = len(market.bids) - len(divisible)
        write_status(status="converted", steps=len(steps), blocks=blocks, digest=market.digest)

    return supervise(Job.of(args, folder.name, folder / CONVERSION), work, record_failure)
