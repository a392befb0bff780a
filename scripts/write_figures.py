"""Write the figures as SVG and PDF."""

from pathlib import Path

from dayahead.report import FIGURE_FILES
from dayahead.report.figures import write_figures
from dayahead.workflow.jobs.aggregation import building, parser_for_runs

if __name__ == "__main__":
    parser = parser_for_runs(__doc__, baseline=True)
    parser.add_argument("--out", required=True, type=Path, help="the folder for the figures")
    args = parser.parse_args()
    with building(args.out / FIGURE_FILES[0], args):
        write_figures(args.runs, args.out, args.baseline)
