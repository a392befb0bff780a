"""Write the source and the checksum of each retrieved file that these days are read from."""

from datetime import date
from pathlib import Path

from dayahead.retrieval.french import with_credit
from dayahead.retrieval.omie_files import Holdings
from dayahead.retrieval.provenance import sources_of, write_rows
from dayahead.workflow.jobs.aggregation import building
from dayahead.workflow.jobs.arguments import job_parser

if __name__ == "__main__":
    parser = job_parser(__doc__, supervised=False)
    parser.add_argument("days", nargs="*", type=date.fromisoformat, metavar="YYYY-MM-DD")
    parser.add_argument("--out", required=True, type=Path, help="the file for the table")
    args = parser.parse_args()
    with building(args.out, args):
        days = Holdings().days(args.days).values()
        rows = sources_of({file for day in days for file in day.files})
        write_rows(args.out, map(with_credit, rows))
