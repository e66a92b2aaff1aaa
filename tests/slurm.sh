#!/usr/bin/env bash
# Submits a study to a real one-node Slurm in a private network namespace, and checks it against a local run.
# Usage, as root: slurm.sh PATH_TO_BELTCHECK
set -euo pipefail
beltcheck=$(realpath "$1")
if [ -z "${IN_NAMESPACE:-}" ]; then
    IN_NAMESPACE=1 exec unshare --net "$0" "$beltcheck"
fi

# Slurm's name look-ups fail on a host whose only address is the loopback.
ip link set lo up
ip link add near type veth peer name far
ip address add 10.0.0.1/24 dev near
ip link set near up
ip link set far up

work=$(mktemp -d)
finish() {
    status=$?
    [ $status -eq 0 ] || find "$work" -name '*.log' -exec tail -n 15 {} +
    jobs -p | xargs -r kill
    wait
    rm -rf "$work"
    exit $status
}
trap finish EXIT
cd "$work"
chmod 755 .
mkdir state spool
host=$(hostname -s)
export SLURM_CONF=$work/slurm.conf
cat >slurm.conf <<END
ClusterName=test
SlurmctldHost=$host(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
NodeName=$host NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=ALL Default=YES State=UP
END

within_two_minutes() {
    for _ in $(seq 240); do
        if eval "$1"; then return; fi
        sleep 0.5
    done
    echo "gave up waiting for: $1" >&2
    return 1
}

(umask 077 && head -c 128 /dev/urandom >munge.key)
munged --foreground --force --key-file="$work/munge.key" --socket="$work/munge.socket" \
    --pid-file="$work/munged.pid" --seed-file="$work/munged.seed" 2>munged.log &
within_two_minutes '[ -S munge.socket ]'
slurmctld -D >slurmctld.log 2>&1 &
slurmd -D >slurmd.log 2>&1 &
within_two_minutes 'sinfo --noheader --format=%t 2>/dev/null | grep -qx idle'

"$beltcheck" init wrong_background >study.toml
out="it's a \"farm\" \$run"
"$beltcheck" batch slurm --config study.toml --shards 4 --out "$out" --option=--time=5 --submit
within_two_minutes '! squeue --noheader | grep -q .'
"$beltcheck" --config study.toml --out local --quiet
cmp local/result.json "$out/result.json"
echo "the study submitted through Slurm matches the local one"
