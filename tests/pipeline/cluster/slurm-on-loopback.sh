#!/bin/sh
# Runs a command beside a one-node SLURM of its own, on loopback. Needs root and Debian's slurm-wlm.
#   tests/pipeline/cluster/slurm-on-loopback.sh .venv/bin/pytest -m slurm
set -eu
if [ -z "${MEBP_TEST_SLURM:-}" ]; then
    # SLURM listens on every interface, so give it a network that has only loopback.
    MEBP_TEST_SLURM=1 exec unshare --net "$0" "$@"
fi
ip link set lo up
ip address add 127.0.0.2/8 dev lo  # without a second address, SLURM's lookups find none

home=$(mktemp -d)
chmod 755 "$home"
export SLURM_CONF="$home/slurm.conf"
cat > "$SLURM_CONF" <<EOF
ClusterName=test
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$home/munge.socket
StateSaveLocation=$home
SlurmdSpoolDir=$home
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd.pid
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
NodeName=$(hostname -s) NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=debug Nodes=ALL Default=YES State=UP
PartitionName=brief Nodes=ALL MaxTime=5 State=UP
EOF

daemons=""
trap 'kill $daemons; wait; rm -r "$home"' EXIT
start() {
    "$@" >> "$home/daemons.log" 2>&1 &
    daemons="$daemons $!"
}
mungekey --create --keyfile "$home/munge.key"
start munged --foreground --force --key-file "$home/munge.key" --socket "$home/munge.socket" \
    --pid-file "$home/munge.pid" --seed-file "$home/munge.seed"
sleep 1
start slurmctld -D
start slurmd -D
for _ in $(seq 30); do
    [ "$(sinfo --noheader --partition=debug --format=%t 2>/dev/null)" = idle ] && break
    sleep 1
done
sinfo || cat "$home/daemons.log"
"$@"
