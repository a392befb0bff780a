"""Read one instance and store it as Parquet. See --help."""

from dayahead.workflow.jobs.fork_server import hand_over

if __name__ == "__main__":
    raise SystemExit(hand_over("dayahead.workflow.jobs.convert_instance"))
