"""Copy or download the paper's instances into the instance folder."""

import sys
from argparse import ArgumentParser
from pathlib import Path

from dayahead.errors import DayaheadError
from dayahead.workflow.paper import retrieve

if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--source", required=True, help="a repository, a clone or a folder")
    parser.add_argument("--out", required=True, type=Path, help="the instance folder")
    args = parser.parse_args()
    try:
        retrieve(args.source, args.out)
    except (DayaheadError, OSError) as error:
        sys.exit(str(error))
