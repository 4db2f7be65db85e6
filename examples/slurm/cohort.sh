#!/usr/bin/env bash
# Runs a cohort on Slurm: a job array with a shard for each task, then one job that gathers summary.csv. See docs/cohorts.md.
#
#   ./cohort.sh [--SBATCH-OPTION=VALUE ...] TASKS fiducia COMMAND INPUTS... [OPTIONS]
#   ./cohort.sh --time=4:00:00 8 fiducia catheter locate "studies/*/study.json" -o results
#
# The script submits itself. Change these defaults in your copy, or override them as above.
#SBATCH --job-name=fiducia
#SBATCH --cpus-per-task=1
#SBATCH --mem-per-cpu=2G
#SBATCH --time=1:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

case ${1-} in
  run-shard)
    # Where Slurm does not confine a task to its cores, Fiducia would otherwise use all the node's.
    export DOTNET_PROCESSOR_COUNT=$SLURM_CPUS_ON_NODE
    exec "${@:3}" --shard "$SLURM_ARRAY_TASK_ID/$2" --no-table
    ;;
  gather)
    exec "${@:2}" --gather
    ;;
esac

options=()
while [[ ${1-} == --* ]]; do
  options+=("$1")
  shift
done
if [[ ! ${1-} =~ ^[1-9][0-9]*$ || $# -lt 3 ]]; then
  echo "Usage: $0 [--SBATCH-OPTION=VALUE ...] TASKS fiducia COMMAND INPUTS... [OPTIONS]" >&2
  exit 2
fi
tasks=$1
shift

# This shard has no inputs. Before the wait, it finds a misspelt option, an empty pattern or a folder that cannot be written.
"$@" --shard 1000000000/1000000000 >/dev/null

submit() {
  sbatch --parsable ${options[@]+"${options[@]}"} "$@" | cut -d ';' -f 1
}

array=$(submit --array="1-$tasks" --output=fiducia-%A_%a.log "$0" run-shard "$tasks" "$@")
echo "Job $array runs the inputs in $tasks task(s)."

# With afterok, one failed input would leave the cohort without a table.
gather=$(submit --dependency="afterany:$array" --cpus-per-task=1 --output=fiducia-%j.log "$0" gather "$@")
echo "Job $gather then writes summary.csv, and its counts to fiducia-$gather.log."
