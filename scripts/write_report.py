"""Write report.html."""

from pathlib import Path

from dayahead.report.page import write_report
from dayahead.workflow.jobs.aggregation import building, parser_for_runs

if __name__ == "__main__":
    parser = parser_for_runs(__doc__, baseline=True)
    parser.add_argument("--library", type=Path, help="the file from write_chart_library.py")
    parser.add_argument("--sources", type=Path, help="the file from write_sources.py")
    parser.add_argument("--out", required=True, type=Path, help="the file for the page")
    args = parser.parse_args()
    with building(args.out, args):
        write_report(args.runs, args.out, args.library, args.baseline, args.sources)
