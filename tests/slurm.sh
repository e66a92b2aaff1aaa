#!/usr/bin/env bash
# Submits studies to a real one-node Slurm in a private network namespace, and checks them against local runs.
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
MaxArraySize=3
NodeName=$host NodeAddr=127.0.0.1 CPUs=8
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

exits() {
    local status=0
    "${@:2}" || status=$?
    [ "$status" -eq "$1" ] || { echo "exit status $status, not $1: ${*:2}" >&2 && return 1; }
}
submit() { "$beltcheck" batch slurm --out "$out" --option=--time=5 --submit "$@"; }
queue_empties() { within_two_minutes '! squeue --noheader | grep -q .'; }
for study in wrong_background roe_woodroofe_fails; do
    "$beltcheck" init $study >$study.toml
    "$beltcheck" --config $study.toml --out $study --quiet 2>/dev/null || [ $study = roe_woodroofe_fails ]
done

echo "== more shards than an array holds, in a folder whose name means something to Slurm and to the shell"
out="it's a \"farm\" \$run 90%sweep %n"
submit --config wrong_background.toml --shards 5
queue_empties
cmp wrong_background/result.json "$out/result.json"
grep -q shard-1-of-5 "$out/batch/shard-1.log"
grep -q shard-5-of-5 "$out/batch/shard-4+1.log"

echo "== another study in the same folder, one shard at a time, with the user's logs, waiting for the verdict"
exits 1 submit --config roe_woodroofe_fails.toml --shards 3 --option=--wait --option=--array=1-3%1 \
    --option=--output=mine-%j.out --option=--job-name=mine
cmp roe_woodroofe_fails/result.json "$out/result.json"
cmp wrong_background/result.json "$out/previous/result.json"
[ "$(cat mine-*.out | grep -c '^wrote')" -eq 3 ]
[ "$(cat mine-*.out | wc -l)" -eq 3 ]
[ "$(scontrol --oneliner show jobs | grep -c 'ArrayTaskThrottle=1 JobName=mine ')" -eq 3 ]

echo "== a cancelled shard saves its work, and the merge gives no verdict"
out='back\slash'
submit --config roe_woodroofe_fails.toml --toys 1e12 --shards 1 --option=--wait &
waiting=$!
within_two_minutes 'compgen -G "back*/batch/shards/checkpoint*" >/dev/null'
scancel --name=roe_woodroofe_fails
exits 3 wait $waiting
grep -q "the work so far is in" "$out/batch/shard-all.log"
grep -q "no finished shard" "$out/batch/merge.log"
[ ! -e "$out/result.json" ]
echo "the studies submitted through Slurm match the local ones"
