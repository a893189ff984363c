export const MAKEFILE_MARK = '# Written by gerald.';

/**
 * A Makefile that hands everything to `gerald make`. Goals and variables travel through the environment and MAKEFLAGS,
 * never through the shell. `command` is this installation; where that is gone, the `gerald` on the PATH is used.
 */
export function makefileText(command: readonly [node: string, script: string]): string {
  const [node, script] = command.map((path) => `'${path.replaceAll("'", "'\\''").replaceAll('$', () => '$$')}'`);
  const installed = command.some((path) => /[\n\r]/.test(path))
    ? ''
    : `[ -x ${node} -a -f ${script} ] && exec ${node} ${script} make --from-make; `;
  return [
    `${MAKEFILE_MARK} To change the analysis, edit config.txt.`,
    'export GERALD_MAKE_GOALS := $(MAKECMDGOALS)',
    'MAKEFLAGS += --no-builtin-rules',
    '.DEFAULT_GOAL := all',
    '.SILENT:',
    '.PHONY: .gerald-make',
    'Makefile: ;',
    '%:: .gerald-make ;',
    '.gerald-make:',
    `\t+${installed}exec gerald make --from-make`,
    '',
  ].join('\n');
}
