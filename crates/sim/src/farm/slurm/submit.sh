# These would reach both jobs, or come from a job that is running this script.
unset SBATCH_ARRAY_INX SBATCH_WAIT SLURM_ARRAY_TASK_ID

site=$(scontrol show config 2>/dev/null) || site=
limit() {
    found=$(printf '%s\n' "$site" | sed -n "s/.*$1 *= *\([0-9][0-9]*\).*/\1/p")
    echo "${found:-$2}"
}
least() { echo $(($1 < $2 ? $1 : $2)); }

# An array's indices stay below MaxArraySize, so more shards take several arrays.
per_array=$(least $(($(limit MaxArraySize 1001) - 1)) "$(limit max_array_tasks "$shards")")
# The whole queue holds MaxJobCount jobs. Past half of that, each task runs several shards in turn.
tasks=$(least "$shards" $((($(limit MaxJobCount 10000) + 1) / 2)))

submitted=
give_up() {
    # shellcheck disable=SC2086
    [ -z "$submitted" ] || scancel $submitted
    exit 3
}

before=0
previous=
while [ "$before" -lt "$tasks" ]; do
    if [ "$per_array" -ge 1 ]; then
        size=$(least "$per_array" $((tasks - before)))
        set -- "--array=1-$size${max_running:+%$max_running}"
        log=$log_start$before+$log_end
        [ "$before" -gt 0 ] || log=$log_start$log_end
    else
        size=1
        set --
        log=$log_start$((before + 1)).log
    fi
    # Slurm throttles each array by itself, so throttled arrays take turns.
    if [ -n "$max_running" ] && [ -n "$previous" ]; then set -- "$@" "--dependency=afterany:$previous"; fi
    previous=$(submit_shards "$@" shard.sh "$before" "$tasks") || give_up
    previous=${previous%%;*}
    submitted="$submitted $previous"
    before=$((before + size))
done
echo "submitted the shards as job(s)$submitted"

# The merge runs even if shards fail, and its log then names them.
merge=$(submit_merge ${wait:+"$wait"} "--dependency=afterany$(echo "$submitted" | tr ' ' :)" merge.sh) || true
merge=${merge%%;*}
[ -n "$merge" ] || give_up
echo "submitted the merge as job $merge"
if [ -n "$wait" ]; then
    status=$(cat "merge-$merge.status" 2>/dev/null) || status=3
    echo "the merge ended with status $status; see $PWD/merge.log"
    exit "$status"
fi
