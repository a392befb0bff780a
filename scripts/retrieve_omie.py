"""Download what these days of OMIE lack. A failed download is recorded, and is no error."""

import sys
from argparse import ArgumentParser
from datetime import date

from dayahead.retrieval.downloader import Downloader
from dayahead.retrieval.omie import retrieve_days

if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("days", nargs="*", type=date.fromisoformat, metavar="YYYY-MM-DD")
    parser.add_argument("--omie-source", required=True, help="OMIE's site, or a mirror")
    parser.add_argument("--french-source", required=True, help="Energy-Charts' API, or a mirror")
    args = parser.parse_args()
    try:
        retrieve_days(args.days, args.omie_source, args.french_source, Downloader())
    except OSError as error:
        sys.exit(f"The downloads cannot be stored: {error}")
    except KeyboardInterrupt:
        sys.exit("Interrupted. The finished files are kept, and the next run goes on from there.")
