read word nodes
read word source
printf tree
for node in $(seq 0 $((nodes - 1))); do
    [ "$node" = "$source" ] && printf ' -1' || printf ' %s' "$source"
done
printf '\nmetric nodes %s\n' "$nodes"
