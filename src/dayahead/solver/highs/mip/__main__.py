"""The worker's process. Run as `worker` itself, it would not know its parent's classes."""

from dayahead.solver.highs.mip.worker import serve
from dayahead.solver.highs.processes import to_parent

serve(to_parent())
