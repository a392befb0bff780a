"""Clear one stored market under one rule, and verify the result. See --help."""

from dayahead.workflow.jobs.fork_server import hand_over

if __name__ == "__main__":
    raise SystemExit(hand_over("dayahead.workflow.jobs.price_market"))
