# Finds the command lines that the help and the docs show. It calls whatever `fiducia` names.

# The help of a command and of all those under it.
helps() {
  local text
  text=$(fiducia "$@" --help)
  echo "$text"
  for command in $(echo "$text" | awk '/^Commands:/ { inside = 1; next } /^$/ { inside = 0 } inside && /^  [a-z]/ { print $1 }'); do
    helps "$@" "$command"
  done
}

# The examples in a text, in order and once each. Servers run until they are stopped, so the tests cover them instead.
examples() {
  sed -nE 's/^ *(fiducia [a-z].*)/\1/p' | grep -vE -- '--live|fiducia (serve|replay)|SLURM|FIDUCIA_DATA|\[|^fiducia demo$' |
    awk '!seen[$0]++'
}
