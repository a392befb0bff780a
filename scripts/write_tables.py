"""Write summary.csv, the tables across all runs beside it, and the paper's tables."""

from pathlib import Path

from dayahead.report.study import write_study
from dayahead.report.tables import write_summary, write_tables
from dayahead.workflow.jobs.aggregation import building, parser_for_runs

if __name__ == "__main__":
    parser = parser_for_runs(__doc__)
    parser.add_argument("--summary", required=True, type=Path, help="the file for a row per run")
    parser.add_argument("--out", required=True, type=Path, help="the folder for the tables")
    args = parser.parse_args()
    with building(args.summary, args):
        write_summary(args.runs, args.summary)
        write_study(args.runs, args.summary.parent)
        write_tables(args.runs, args.out)
