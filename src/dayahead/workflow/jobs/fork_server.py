"""Start jobs as forks of one process that has the imports behind it.

Importing numpy, Arrow, HiGHS and this package takes longer than clearing a real day. So on Linux
the workflow starts a server beside itself, and a job's command only hands over its arguments,
environment and output streams, and waits. Each job is still a process of its own, which shares no
state with another. By hand or on a cluster there is no server, and the command does the job itself.

The server listens on a socket in a folder that only its user can enter, and ends with Snakemake.
Only `hand_over` runs in every job, so all else imports what it needs when it is called.
"""

import marshal
import os
import signal
import socket
import sys
from functools import cache
from importlib import import_module

_ADDRESS = "DAYAHEAD_FORK_SERVER"
_ENVIRONMENT = {
    # Threads do not survive a fork, so numpy must start none.
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    # Page faults take a fifth of a short job. So take memory in large pages, and reuse it.
    "GLIBC_TUNABLES": "glibc.malloc.hugetlb=1"
    f":glibc.malloc.mmap_threshold={32 << 20}:glibc.malloc.trim_threshold={128 << 20}",
}
_PRELOADED = (
    "numpy.ma",
    "dayahead.workflow.jobs.convert_instance",
    "dayahead.workflow.jobs.price_market",
    "dayahead.readers.omie.reading",
    "dayahead.readers.paper",
    "dayahead.readers.tidy",
    "dayahead.clearing.run",
    "dayahead.pricing.auction",
    "dayahead.solver.highs.engine",
)


def start() -> None:
    """Serve the jobs of this process until it ends. If that cannot be, they start on their own."""
    import atexit
    import subprocess
    import tempfile

    disown()
    # On macOS, system libraries that numpy loads do not survive a fork.
    if sys.platform != "linux":
        return
    address = os.path.join(tempfile.mkdtemp(prefix="dayahead-"), "socket")
    with socket.socket(socket.AF_UNIX) as listener:
        try:
            listener.bind(address)
        except OSError:
            os.rmdir(os.path.dirname(address))
            return
        listener.listen(socket.SOMAXCONN)
        server = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(listener.fileno())],
            stdin=subprocess.PIPE,
            pass_fds=[listener.fileno()],
            env=os.environ | _ENVIRONMENT,
        )
    os.environ[_ADDRESS] = address
    # This closes its input, which ends it.
    atexit.register(server.communicate)


def disown() -> None:
    """For a cluster job, which inherits the address but must stay within its own allocation."""
    os.environ.pop(_ADDRESS, None)


def hand_over(module: str) -> int:
    """Have `module.main` called with this process's arguments, and return its exit code."""
    with socket.socket(socket.AF_UNIX) as connection, connection.makefile("rb") as replies:
        try:
            connection.connect(os.environ[_ADDRESS])
            socket.send_fds(connection, [b"\0"], [1, 2])
            connection.sendall(marshal.dumps((module, sys.argv, os.getcwd(), dict(os.environ))))
            fork = int(replies.readline())
        except (KeyError, OSError, ValueError):
            pass
        else:
            # The fork is in our process group, so Ctrl-C reaches it by itself.
            signal.signal(signal.SIGINT, signal.SIG_IGN)
            signal.signal(signal.SIGTERM, lambda number, _: os.kill(fork, number))
            return int(replies.readline() or 1)
    return int(import_module(module).main())


def _serve(listener: socket.socket) -> None:
    import select
    import shutil

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    forks = 0
    try:
        while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
            # Only now, so that a run with nothing to do costs no imports.
            _preload_once()
            with listener.accept()[0] as connection:
                if os.fork() == 0:
                    listener.close()
                    _run_job(connection)
            forks += 1
            while forks and os.waitpid(-1, os.WNOHANG)[0]:
                forks -= 1
    finally:
        shutil.rmtree(os.path.dirname(listener.getsockname()), ignore_errors=True)
        listener.close()
    for _ in range(forks):
        os.wait()


@cache
def _preload_once() -> None:
    import gc
    from contextlib import suppress

    # The job that needs a broken module will meet the same error, and report it.
    with suppress(Exception):
        for module in _PRELOADED:
            import_module(module)
        import_module("dayahead.clearing.summary").versions(False)
    # The collector would write to every object, and so make each fork copy them all.
    gc.freeze()


def _run_job(connection: socket.socket) -> None:
    """In the fork: become the process that connected, run its job, and exit."""
    import traceback

    code = 1
    try:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        for stream, descriptor in zip((1, 2), socket.recv_fds(connection, 1, 2)[1], strict=True):
            os.dup2(descriptor, stream)
            os.close(descriptor)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        module, sys.argv, folder, environment = marshal.load(connection.makefile("rb"))
        os.chdir(folder)
        os.environ.clear()
        os.environ.update(environment)
        connection.sendall(b"%d\n" % os.getpid())
        try:
            code = import_module(module).main()
        except SystemExit as end:
            code = end.code if isinstance(end.code, int) else 1
        except Exception:
            traceback.print_exc()
        sys.stdout.flush()
        connection.sendall(b"%d\n" % code)
    finally:
        os._exit(code)


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])))
    # Spares Snakemake the wait for the interpreter's teardown.
    os._exit(0)
