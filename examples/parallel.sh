#!/usr/bin/env bash
# Counts one system in parts with GNU parallel: parallel.sh FILE PARTS FOLDER [flags for parallel]
# Running it again repeats only the parts that did not finish.
set -euo pipefail
file=$1 parts=$2 folder=$3
shift 3
mkdir -p "$folder"

# printf quotes the paths for the shell that parallel starts.
job=$(printf 'mci count %q --shard {}/%q --threads 1 --json > %q/part-{}.json' "$file" "$parts" "$folder")
seq "$parts" | parallel --joblog "$folder/jobs.log" --resume-failed "$@" "$job"
mci merge "$folder"/part-*.json
