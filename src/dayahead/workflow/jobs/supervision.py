"""Run a job's work in a child process, so that even a crash leaves a row with its cause."""

import errno
import os
import signal
import sys
import time
import traceback
from argparse import Namespace
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from resource import struct_rusage
from typing import NoReturn, Self, TextIO

from dayahead.storage.files import read_json
from dayahead.storage.layout import RESULT_STATUSES
from dayahead.workflow.fingerprints import TRY_AGAIN, recording

_DISK_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
# The child's exit codes.
_FINAL, _CRASHED, _OUT_OF_MEMORY, _OUT_OF_SPACE, _NOT_FINAL = 0, 70, 71, 72, 73
# Of a job's run time, for Snakemake to start it and for the row to be written.
_SPARE_SECONDS = 30
_LONGEST_ALARM = 1e8
# Well within a pipe's buffer, so that the child never waits for its parent.
_CAUSE_BYTES = 4000

# It gets the terminal, and returns False if the next run should try to better its result.
Work = Callable[[TextIO], bool]


@dataclass(frozen=True)
class Job:
    label: str
    # The file that stands for its result.
    result: Path
    fingerprint: str = ""
    log: Path | None = None
    usage: Path | None = None
    # Whether Snakemake would start it again, with more memory, if it failed now.
    can_retry: bool = False
    # A solver that ignores its limit is ended after this long, before a cluster ends the whole job.
    seconds: float = _LONGEST_ALARM

    @classmethod
    def of(cls, args: Namespace, label: str, result: Path) -> Self:
        """From the arguments of `job_parser`."""
        seconds = _LONGEST_ALARM if args.runtime is None else args.runtime * 60 - _SPARE_SECONDS
        seconds = min(max(seconds, _SPARE_SECONDS), _LONGEST_ALARM)
        can_retry = args.retries_left > 0
        return cls(label, result, args.fingerprint, args.log, args.usage, can_retry, seconds)


def supervise(job: Job, work: Work, record_failure: Callable[[str], None]) -> int:
    """Return the job's exit code. `record_failure` gets the cause of a crash."""
    try:
        with recording(job.result) as record:
            code, cause, seconds = _run_child(job, work)
            if code == _OUT_OF_SPACE:
                return _fail(job, cause)
            if code < 0 and seconds >= job.seconds:
                cause = f"The job overran its time, and was ended after {job.seconds:,.0f} s."
            elif code < 0:
                cause = f"The job was ended by {signal.Signals(-code).name}."
                cause += " It may have run out of memory." if code == -signal.SIGKILL else ""
            if job.can_retry and (code < 0 or code == _OUT_OF_MEMORY):
                return _fail(job, cause)
            if code not in (_FINAL, _NOT_FINAL):
                cause = cause or f"The job ended with exit code {code}."
                record_failure(f"{cause} See {job.log}." if job.log else cause)
            record(job.fingerprint if code == _FINAL else TRY_AGAIN)
    except OSError as error:
        return _fail(job, _cannot_write(error))
    if job.fingerprint:
        return 0
    # By hand there is no report to carry a failure, so the exit code does.
    stored = read_json(job.result)
    succeeded = stored["status"] in ("converted", *RESULT_STATUSES)
    return 0 if succeeded else _fail(job, stored["message"])


def _run_child(job: Job, work: Work) -> tuple[int, str, float]:
    """Its exit code, the cause that it gave, and the seconds that it took."""
    for file in filter(None, (job.log, job.usage)):
        file.parent.mkdir(parents=True, exist_ok=True)
    reading, writing = os.pipe()
    start = time.monotonic()
    with job.log.open("w") if job.log else os.fdopen(os.dup(1), "w") as log:
        child = os.fork()
        if child == 0:
            _work_and_exit(work, log, writing)
    os.close(writing)
    # Ctrl-C reaches the child by itself, and a second signal would cost it its best outcome.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, lambda number, _: _forward(child, number))
    signal.signal(signal.SIGALRM, lambda *_: _kill_family(child))
    signal.setitimer(signal.ITIMER_REAL, job.seconds)
    _, status, usage = os.wait4(child, 0)
    signal.setitimer(signal.ITIMER_REAL, 0)
    seconds = time.monotonic() - start
    if job.usage:
        job.usage.write_text(_usage_table(seconds, usage))
    # A process that the child left behind may still hold the pipe open.
    os.set_blocking(reading, False)
    with os.fdopen(reading, "rb", buffering=0) as pipe:
        cause = pipe.read(_CAUSE_BYTES) or b""
    return os.waitstatus_to_exitcode(status), cause.decode(errors="replace"), seconds


def _usage_table(seconds: float, usage: struct_rusage) -> str:
    """In the format of Snakemake's `benchmark:`, which samples too slowly to see a short job."""
    cpu_seconds = usage.ru_utime + usage.ru_stime
    row = {
        "s": f"{seconds:.2f}",
        "h:m:s": str(timedelta(seconds=int(seconds))),
        "max_rss": f"{usage.ru_maxrss / (2**20 if sys.platform == 'darwin' else 2**10):.2f}",
        **dict.fromkeys(("max_vms", "max_uss", "max_pss"), "NA"),
        "io_in": f"{usage.ru_inblock / 2**11:.2f}",
        "io_out": f"{usage.ru_oublock / 2**11:.2f}",
        "mean_load": f"{100 * cpu_seconds / seconds:.2f}",
        "cpu_time": f"{cpu_seconds:.2f}",
    }
    return "".join("\t".join(cells) + "\n" for cells in (row, row.values()))


def _kill_family(child: int) -> None:
    """With the solver that it may have started."""
    import psutil

    with suppress(psutil.NoSuchProcess):
        head = psutil.Process(child)
        for process in [head, *head.children(recursive=True)]:
            _forward(process.pid, signal.SIGKILL)


def _forward(child: int, number: int) -> None:
    with suppress(ProcessLookupError):
        os.kill(child, number)


def _work_and_exit(work: Work, log: TextIO, pipe: int) -> NoReturn:
    code = _CRASHED
    try:
        terminal = os.fdopen(os.dup(2), "w", buffering=1, errors="replace")
        for stream in (1, 2):
            os.dup2(log.fileno(), stream)
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        is_final = work(terminal)
        sys.stdout.flush()
        code = _FINAL if is_final else _NOT_FINAL
    except Exception as error:
        cause = f"The job crashed with {type(error).__name__}: {error}".rstrip(":. ") + "."
        if isinstance(error, MemoryError):
            code, cause = _OUT_OF_MEMORY, "The job ran out of memory."
        elif isinstance(error, OSError) and error.errno in _DISK_FULL:
            code, cause = _OUT_OF_SPACE, _cannot_write(error)
        os.write(pipe, cause.encode(errors="replace")[:_CAUSE_BYTES])
        traceback.print_exc()
    finally:
        # Also spares each job the interpreter's teardown.
        os._exit(code)


def _cannot_write(error: OSError) -> str:
    return f"Its files cannot be written ({error}). Mend that and run again to finish the work."


def _fail(job: Job, cause: str) -> int:
    print(f"{job.label}: {cause}", file=sys.stderr)
    return 1
