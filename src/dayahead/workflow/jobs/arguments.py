"""The arguments that every job takes from the workflow. By hand, all can be left out."""

from argparse import ArgumentParser
from pathlib import Path


def job_parser(description: str | None, *, supervised: bool) -> ArgumentParser:
    parser = ArgumentParser(description=description, allow_abbrev=False)
    group = parser.add_argument_group("set by the workflow")
    group.add_argument("--log", type=Path, help="in place of the terminal")
    group.add_argument(
        "--fingerprint",
        default="",
        help="of the inputs, options and code; without it the workflow will do the job again",
    )
    if supervised:
        group.add_argument("--usage", type=Path, help="a file for the job's time and memory")
        group.add_argument("--runtime", type=float, help="minutes after which the job is ended")
        group.add_argument("--retries-left", type=int, default=0, help="new starts after a kill")
    return parser
