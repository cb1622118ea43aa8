#!/bin/sh
# One shard of an experiment for each task of a SLURM job array. With mebp on the PATH:
#
#   sbatch --array=1-8 examples/array.sbatch verdict 8
#   mebp merge results/verdict-shard-*-of-8 --out results/verdict
#
# Further arguments go to `mebp run`. Options of sbatch win over these lines.
#SBATCH --job-name=mebp
#SBATCH --cpus-per-task=4
#SBATCH --mem-per-cpu=2G
#SBATCH --time=02:00:00
#SBATCH --output=mebp-%A-%a.log
set -eu
usage="usage: sbatch --array=1-SHARDS array.sbatch EXPERIMENT SHARDS [OPTION]..."

# The number of shards is not taken from the array, so that --array=3 can finish the third alone.
experiment=${1:?$usage} shard=${SLURM_ARRAY_TASK_ID:?$usage}/${2:?$usage}
shift 2
exec mebp run "$experiment" --shard "$shard" --workers "$SLURM_CPUS_PER_TASK" --no-report "$@"
