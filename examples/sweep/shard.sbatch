#!/bin/sh
# One task of a job array: solves its share of the cases. Takes the arguments of `slpc sweep`.
#SBATCH --job-name=slpc-shard
#SBATCH --output=slpc-%A_%a.log
#SBATCH --cpus-per-task=1
#SBATCH --time=01:00:00

exec "${SLPC:-slpc}" sweep "$@" \
    --shard "$SLURM_ARRAY_TASK_ID/$SHARDS" -O threads="${SLURM_CPUS_PER_TASK:-1}"
