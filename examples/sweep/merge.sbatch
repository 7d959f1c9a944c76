#!/bin/sh
# Compares the cases that the shards have finished. Takes the arguments of `slpc sweep`.
#SBATCH --job-name=slpc-merge
#SBATCH --output=slpc-%j.log
#SBATCH --time=00:10:00

exec "${SLPC:-slpc}" sweep "$@" --merge
