import { chooseFolder } from '../../rules/folder/choose.js';
import { planRun } from '../../rules/plan/run.js';
import { defineCommand } from '../arguments/command.js';
import { keyHelp } from '../arguments/key-reference.js';
import { GERALD_INERT_FLAGS } from '../arguments/old-flags.js';
import { listParameters } from '../terminal/parameter-listing.js';
import { readRequest, setUpFolder } from '../build/set-up.js';
import { reportDiagnostics, say, shownPath } from '../terminal/terminal.js';
import { UsageError } from '../arguments/usage-error.js';
import { sortWords } from '../arguments/words.js';

export const setup = defineCommand({
  name: 'setup',
  summary: "Show each lane's parameters; with --FORCE, make an analysis folder",
  usage: '[config.txt|-] [--FORCE] [--KEY value | KEY=value | 567:KEY=value ...]',
  options: {
    FORCE: { type: 'boolean', describe: 'Make the folder. Without this, nothing is written' },
    make: { type: 'boolean', describe: 'The same as --FORCE, as later releases spell it' },
  },
  inertFlags: GERALD_INERT_FLAGS,
  examples: [
    ['gerald setup config.txt', 'Check a config'],
    ['gerald setup config.txt --FORCE --USE_BASES nY30', 'Make a new folder, with an override'],
  ],
  epilogue: keyHelp,
  takesSettings: true,

  async handler(words, flags) {
    const isWriting = flags.FORCE === true || flags.make === true;
    const { goals, invocation, tiles } = sortWords(words);
    if (goals.length > 1)
      throw new UsageError(
        `setup takes one config, but "${goals[1]}" follows it; write settings as KEY=value or --KEY value`,
      );
    if (tiles !== undefined) throw new UsageError('TILE= belongs to gerald run and gerald make');
    const request = await readRequest(goals[0], invocation);
    const root = chooseFolder(request, false, isWriting);
    const planned = await planRun(request, root, !isWriting);
    reportDiagnostics(planned.diagnostics);
    if (!isWriting)
      return say(`${listParameters(request, planned)}\n\nNothing was written. --FORCE would set up ${shownPath(root)}`);
    setUpFolder(request, root, planned);
    say(`Analysis folder: ${shownPath(root)}\nRun make or gerald make there to build it.`);
  },
});
