# Snakemake finds these defaults by itself, because they lie beside the Snakefile.

# Snakemake needs a writable cache before it reads the Snakefile, so only a profile can see to it.
__use_yte__: true
__definitions__:
  - import os
  - from dayahead.workflow.cache import use_writable_cache
  - use_writable_cache()

# Fingerprints find changed inputs, options and code. The other triggers would only add false
# alarms, as when a file is renamed.
rerun-triggers: [mtime]
# After a kill, do the unfinished jobs again instead of asking.
rerun-incomplete: true
keep-going: true
# Most jobs take under a second. Choosing the next must cost less, however many are waiting.
scheduler: greedy
scheduler-subsample: ?max(10, os.cpu_count() or 1)
# The reason of a job that gathers the grid names every run. A dry run still ends with a summary.
quiet: [host, reason]
