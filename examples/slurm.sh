#!/usr/bin/env bash
# Counts one system as a Slurm job array: slurm.sh FILE PARTS FOLDER [flags for sbatch]
# The sum lands in FOLDER/count.json. Running it again submits only the parts that have no result.
# A part that is pre-empted or submitted again goes on from its checkpoint.
set -euo pipefail
export MCI_FILE=$1 MCI_PARTS=$2 MCI_FOLDER=$3
shift 3
mkdir -p "$MCI_FOLDER"

# A result names its input and its number of parts. So does a checkpoint, which mci checks itself.
label="\"count\":$MCI_PARTS,\"input\":\"$(sha256sum <"$MCI_FILE" | cut -d' ' -f1)\""
for result in "$MCI_FOLDER"/part-*.json; do
  if [[ -s $result ]] && ! grep -qF "$label" "$result"; then
    echo "error: $result is a part of another input, or of another number of parts; name another folder" >&2
    exit 2
  fi
done

missing=$(for part in $(seq "$MCI_PARTS"); do [[ -s $MCI_FOLDER/part-$part.json ]] || echo "$part"; done | paste -sd,)
after=()
if [[ -n $missing ]]; then
  array=$(
    sbatch --parsable --job-name=mci --requeue --array="$missing" --output="$MCI_FOLDER/part-%a.log" "$@" <<'JOB'
#!/usr/bin/env bash
part=$MCI_FOLDER/part-$SLURM_ARRAY_TASK_ID
mci count "$MCI_FILE" --shard "$SLURM_ARRAY_TASK_ID/$MCI_PARTS" --threads "${SLURM_CPUS_PER_TASK:-1}" \
  --checkpoint "$part.checkpoint" --json >"$part.draft" &&
  mv "$part.draft" "$part.json"
JOB
  )
  after=(--dependency="afterany:${array%%;*}")
fi

# If a part has failed, the merge names it in its log.
sbatch --job-name=mci-merge "${after[@]}" --output="$MCI_FOLDER/merge.log" "$@" <<'JOB'
#!/usr/bin/env bash
mci merge "$MCI_FOLDER"/part-*.json --output "$MCI_FOLDER/count.json"
JOB
