#!/usr/bin/env bash
# Stands in for sbatch, squeue, scancel, scontrol and sinfo, by the name that it is called by. Tasks really run, at once.
# Its state is in $FAKE_SLURM: `calls` has a line for each call, and `tasks/` squeue's line for each task. A test bends
# it by redefining, in `hooks.sh`, the functions below.
cd "$FAKE_SLURM" || exit 1
program=$(basename "$0")
echo "$program $*" >>calls

before_sbatch() { :; }
after_sbatch() { :; }
before_squeue() { :; }
before_scancel() { :; }
scontrol() { echo 'MaxArraySize            = 1001'; }
sinfo() { echo 'main*|64'; }
# With $id, $index, $folder, and the script in "$@".
run_task() { if sh "$@"; then set_state COMPLETED; else set_state FAILED; fi; }
set_state() {
  echo "$name|${array:+$index}$([ "$array" ] || echo N/A)|${id}_$index|$1|fake|${limit:-UNLIMITED}|${2:-None}" >"$FAKE_SLURM/${id}_$index.new"
  mv "$FAKE_SLURM/${id}_$index.new" "$FAKE_SLURM/tasks/${id}_$index"
}
in_flight() { cat tasks/* 2>/dev/null | grep -c 'RUNNING\|PENDING'; }
refuse() {
  printf "$program: error: %s\n" "$@" >&2
  exit 1
}
. ./hooks.sh

while [[ ${1-} == -* ]]; do
  case $1 in
  --job-name=* | --name=*) name=${1#*=} ;;
  --array=*) array=${1#*=0-} ;;
  --chdir=*) folder=${1#*=} ;;
  esac
  shift
done

case $program in
sbatch)
  id=$(grep -c ^sbatch calls) size=$((${array:-0} + 1))
  before_sbatch
  set -m
  for ((index = 0; index < size; index++)); do
    set_state RUNNING
    (
      cd "$folder" && SLURM_ARRAY_TASK_ID=$index && export SLURM_ARRAY_TASK_ID && run_task "$@"
    ) >"$folder/$index.log" 2>&1 </dev/null &
    echo $! >"${id}_$index.pid"
  done
  in_flight >>flights
  after_sbatch
  echo "$id"
  ;;
squeue)
  before_squeue
  cat tasks/* 2>/dev/null | grep -E "^(${name//,/|})\|" || true
  ;;
scancel)
  before_scancel
  for task in tasks/*; do
    grep -q 'RUNNING\|PENDING' "$task" || continue
    if [ "$name" ]; then grep -q "^$name|" "$task"; else [[ " $* " == *" ${task#*/} "* ]]; fi || continue
    kill -- "-$(cat "${task#*/}.pid")"
    sed -i 's/RUNNING\|PENDING/CANCELLED/' "$task"
  done
  ;;
*) "$program" ;;
esac
