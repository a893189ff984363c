import { KEY_NAMES } from '../../configs/keys/index.js';
import type { Command } from './command.js';

const GOALS =
  'all self_test clean clean_intermediate clean_retired compress uncompress compress_images uncompress_images recursive TILE=';

/** It holds all the words, so that Tab never waits for Node to start. Where none fits, the shell offers files. */
export function completionScript(shell: 'bash' | 'zsh', commands: readonly Command[]): string {
  return [
    ...(shell === 'zsh' ? ['autoload -U +X compinit bashcompinit && compinit && bashcompinit'] : []),
    '_gerald() {',
    '  local typed=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD-1]} choices=',
    `  local keys='${KEY_NAMES.map((key) => `${key}=`).join(' ')}'`,
    '  case "$COMP_CWORD ${COMP_WORDS[1]} $before $typed" in',
    `    '1 '*) choices='${commands.map(({ name }) => name).join(' ')} --help --version' ;;`,
    ...commands.flatMap(casesOf).map((line) => `    ${line} ;;`),
    '  esac',
    '  COMPREPLY=($(compgen -W "$choices" -- "$typed"))',
    '  if [[ ${COMPREPLY[*]} == *= ]]; then compopt -o nospace 2>/dev/null; fi',
    '  return 0',
    '}',
    'complete -o default -F _gerald gerald',
  ].join('\n');
}

function casesOf({ name, options, takesSettings }: Command): string[] {
  const flags = [...Object.keys(options), 'help'].map((option) => `--${option}`);
  const goals = ['make', 'run'].includes(name) ? GOALS : '';
  return [
    ...Object.entries(options).flatMap(([option, { choices }]) =>
      choices ? [`*' ${name} --${option} '*) choices='${choices.join(' ')}'`] : [],
    ),
    `*' ${name} '*' -'*) choices='${flags.join(' ')}'`,
    // Elsewhere than in `make`, a word in lower case is more likely a file.
    ...(takesSettings ? [`*' ${name} '*' '${name === 'make' ? '?' : '[A-Z]'}*) choices="$keys ${goals}"`] : []),
  ];
}
