#!/usr/bin/env bash
# private-slurm.sh COMMAND [WORD...]
# Runs a command beside a Slurm cluster of its own, with the nodes `left` and `right`. It has its own network and
# process namespaces, so it can reach no other Slurm, and every daemon and task dies with the command.
# Needs root, and Debian's slurm-wlm, munge and iproute2. $CLUSTER is its folder, with NAME.pid for each daemon.
set -euo pipefail

if [ $$ != 1 ]; then
  CLUSTER=$(mktemp -d -t slurm.XXXXXX)
  export CLUSTER
  trap 'rm -rf "$CLUSTER"' EXIT
  unshare --net --pid --fork --kill-child --mount-proc bash "$0" "$@"
  exit
fi

# The resolver answers only on a host that has some address beside 127.0.0.1.
ip link set dev lo up
ip address add 127.0.0.9/8 dev lo

chmod a+rx "$CLUSTER"
mkdir "$CLUSTER"/{controller,left,right}
(umask 077 && dd if=/dev/urandom of="$CLUSTER/munge.key" bs=128 count=1 status=none)
munged --force --socket "$CLUSTER/munge" --key-file "$CLUSTER/munge.key" --seed-file "$CLUSTER/munge.seed" \
  --pid-file "$CLUSTER/munge.pid" --log-file "$CLUSTER/munge.log"

this_host=$(uname -n | cut -d. -f1)
export SLURM_CONF=$CLUSTER/slurm.conf
cat >"$SLURM_CONF" <<SETTINGS
ClusterName=gerald
SlurmUser=root
SlurmctldHost=$this_host(127.0.0.1)
AuthInfo=socket=$CLUSTER/munge
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny

StateSaveLocation=$CLUSTER/controller
SlurmctldPidFile=$CLUSTER/controller.pid
SlurmctldLogFile=$CLUSTER/controller.log
SlurmdSpoolDir=$CLUSTER/%n
SlurmdPidFile=$CLUSTER/%n.pid
SlurmdLogFile=$CLUSTER/%n.log

# No cgroups, no accounting, and nodes that are taken at their word.
ProctrackType=proctrack/linuxproc
SlurmdParameters=config_overrides
SelectType=select/cons_tres
SelectTypeParameters=${SCHEDULED:-CR_CPU}

# Quick to start a task, to kill one and to give up a node; and arrays so small that their limit is met.
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0
KillWait=2
SlurmdTimeout=${SLURMD_TIMEOUT:-10}
MaxArraySize=${MAX_ARRAY_SIZE:-4}
MaxJobCount=${MAX_JOB_COUNT:-10000}
MinJobAge=${MIN_JOB_AGE:-300}

NodeName=DEFAULT CPUs=1 RealMemory=${REAL_MEMORY:-16000}
NodeName=left NodeHostname=$this_host NodeAddr=127.0.0.1 Port=7001
NodeName=right NodeHostname=$this_host NodeAddr=127.0.0.1 Port=7002 CPUs=${RIGHT_CPUS:-1}
PartitionName=tiles Nodes=ALL Default=YES
${MORE_SETTINGS:-}
SETTINGS

slurmctld
for node in left right; do slurmd -N $node; done
until [ "$(sinfo --noheader --Node --partition=tiles --states=idle --responding | wc -l)" = 2 ]; do
  if ((SECONDS > 60)); then
    tail "$CLUSTER"/*.log >&2
    exit 1
  fi
  sleep 0.2
done
# Not exec: as process 1, this shell reaps the daemons' orphans.
"$@"
exit
