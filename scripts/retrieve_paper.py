"""Copy or download the paper's markets into the instance folder."""

import sys
from argparse import ArgumentParser
from pathlib import Path

from dayahead.errors import DayaheadError
from dayahead.retrieval.downloader import Downloader
from dayahead.retrieval.paper import retrieve

if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--source", required=True, help="a repository, a clone, a folder or a zip")
    parser.add_argument("--out", required=True, type=Path, help="the instance folder")
    args = parser.parse_args()
    try:
        retrieve(args.source, args.out, Downloader())
    except (DayaheadError, OSError) as error:
        sys.exit(str(error))
