const MAKEFILE_MARK = '# Written by gerald.';

/** The `+` keeps `make -t -i` from creating a goal's file. gerald 0.1.0 wrote the line without it. */
const EVERY_GOAL = '%:: .gerald-make ;+';

type Command = readonly [node: string, script: string];

/**
 * A Makefile that hands everything to `gerald make`. Goals and variables travel through the environment and MAKEFLAGS,
 * never through the shell. `command` is this installation; where that is gone, the `gerald` on the PATH is used.
 */
export function makefileText(command: Command): string {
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
    EVERY_GOAL,
    '.gerald-make:',
    `\t+${installed}exec gerald make --from-make`,
    '',
  ].join('\n');
}

/** Whether this is a Makefile as some installation of gerald wrote it, with no edits. */
export function isWrittenByGerald(text: string): boolean {
  const paths = /^\t\+\[ -x '((?:[^']|'\\'')*)' -a -f '((?:[^']|'\\'')*)' \]/m.exec(text)?.slice(1) ?? ['\n', '\n'];
  const [node, script] = paths.map((path) => path.replaceAll("'\\''", "'").replaceAll('$$', '$'));
  const current = makefileText([node, script]);
  return text === current || text === current.replace(EVERY_GOAL, EVERY_GOAL.slice(0, -1));
}
