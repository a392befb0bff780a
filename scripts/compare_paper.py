"""Write the tables for the paper's instances, with our figures beside the published ones."""

import csv
from collections import Counter
from pathlib import Path

from dayahead.report import TABLE_FILES
from dayahead.report.tables import write_tables
from dayahead.workflow.jobs.aggregation import building, parser_for_runs


def tally(table: Path) -> str:
    with table.open(encoding="utf-8-sig", newline="") as file:
        verdicts = Counter(row["verdict"] for row in csv.DictReader(file))
    return "; ".join(f"{verdict}: {count}" for verdict, count in verdicts.most_common())


if __name__ == "__main__":
    parser = parser_for_runs(__doc__)
    parser.add_argument("--out", required=True, type=Path, help="the folder for the tables")
    args = parser.parse_args()
    with building(args.out / TABLE_FILES[0], args):
        write_tables(args.runs, args.out)
    print(f"Figures in {args.out / 'published.md'}: {tally(args.out / 'published.csv')}")
