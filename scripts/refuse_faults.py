"""Fail if any run failed or stopped early."""

from pathlib import Path

from dayahead.errors import DayaheadError
from dayahead.storage.layout import SUMMARY
from dayahead.workflow.closing import has_faults
from dayahead.workflow.jobs.aggregation import building, parser_for_runs

if __name__ == "__main__":
    parser = parser_for_runs(__doc__)
    parser.add_argument("--out", required=True, type=Path, help="an empty file, made if none did")
    args = parser.parse_args()
    with building(args.out, args):
        if has_faults(run / SUMMARY for run in args.runs):
            raise DayaheadError("`strict` is set, and the runs listed at the end have faults.")
        args.out.touch()
