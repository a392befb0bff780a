"""Write the script that draws the report's charts."""

from pathlib import Path

from dayahead.report.page import write_chart_library
from dayahead.workflow.jobs.aggregation import building
from dayahead.workflow.jobs.arguments import job_parser

if __name__ == "__main__":
    parser = job_parser(__doc__, supervised=False)
    parser.add_argument("--out", required=True, type=Path, help="the file for the script")
    args = parser.parse_args()
    with building(args.out, args):
        write_chart_library(args.out)
