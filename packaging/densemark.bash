# shellcheck shell=bash
# Completes densemark's commands and options from its own help. Any other word is a file's name.
_densemark() {
  local word=${COMP_WORDS[COMP_CWORD]} choices=
  case $COMP_CWORD:${COMP_WORDS[COMP_CWORD - 1]}:$word in
    1:* | 2:help:*) choices=$("${COMP_WORDS[0]}" --help | sed -n 's/^  \([a-z]*\) .*/\1/p') ;;
    *:--up:*) choices="x y z -x -y -z" ;;
    *:--units:* | *:--to-units:*) choices="m cm mm" ;;
    *:--soft-tissue:*) choices="none periodic" ;;
    *:--split:*) choices="train validation test all" ;;
    *:-*) choices=$("${COMP_WORDS[0]}" help "${COMP_WORDS[1]}" 2>/dev/null |
      sed -n 's/^  \(-o, \)\{0,1\}\(--[a-z-]*\).*/\2/p') ;;
  esac
  COMPREPLY=()
  while IFS= read -r word; do COMPREPLY+=("$word"); done < <(compgen -W "$choices" -- "$word")
}
complete -o default -o bashdefault -F _densemark densemark
