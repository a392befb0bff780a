# snakemake --profile workflow/profiles/slurm
# Memory, run time and retries come from the rules. See docs/reference/cluster.md.

executor: slurm
jobs: 100  # in the queue at once
cores: 2  # at most, for one Slurm job
local-cores: 1
latency-wait: 60  # seconds for a file to show on a shared file system

# Jobs of about a second, this many to a Slurm job.
group-components:
  convert: 40
  price: 20

# Where the cluster has no defaults:
# default-resources:
#   slurm_account: my-account
#   slurm_partition: my-partition

# Where it has no accounting database:
# slurm-status-command: squeue
