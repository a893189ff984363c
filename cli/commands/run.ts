import { chooseFolder } from '../../rules/folder/choose.js';
import { configChange } from '../../rules/folder/origin.js';
import { Request } from '../../rules/folder/request.js';
import { isAnalysisFolder } from '../../rules/folder/setup.js';
import { BUILD_OPTIONS, BUILD_WORDS_HELP } from '../arguments/build-options.js';
import { defineCommand } from '../arguments/command.js';
import { checkReadiness, GoalRunner } from '../build/goals.js';
import { changesSinceSetUp, planFolder, planForBuild } from '../build/planned-folder.js';
import { expandRecursive, stepsOf } from '../build/steps.js';
import { interruptibly } from '../build/interruption.js';
import { readRequest, setUpFolder } from '../build/set-up.js';
import { reportDiagnostics, say, shownPath } from '../terminal/terminal.js';
import { UsageError } from '../arguments/usage-error.js';
import { sortWords } from '../arguments/words.js';

export const run = defineCommand({
  name: 'run',
  summary: 'Set up an analysis folder from a config, and build it',
  usage:
    'config.txt|- [options] [words]\n\nGoes on in OUT_DIR, else in the folder that this config made last, else in a new one.',
  options: BUILD_OPTIONS,
  examples: [
    ['gerald run config.txt -j 8', 'Build everything'],
    ["gerald run config.txt 'TILE=s_[36]_*5'", 'Preview some tiles'],
  ],
  epilogue: () => BUILD_WORDS_HELP,
  takesSettings: true,

  handler: (words, flags) =>
    interruptibly(async (signal) => {
      const {
        goals: [configWord, ...goals],
        invocation,
        tiles,
        target,
      } = sortWords(words, flags.memory);
      if (configWord === undefined && invocation.overrides.length === 0)
        throw new UsageError('name a config file, as in: gerald run config.txt');
      const request = await readRequest(configWord, invocation);
      const runner = new GoalRunner(flags, signal);
      const root = chooseFolder(request, true, !runner.isDry);
      const wanted = expandRecursive(goals, target);
      const folder = await planForBuild(request, root, { tiles, goals: wanted, runsNoCode: flags['dry-run'] }, flags);
      const { plan } = folder;
      reportDiagnostics([...plan.diagnostics, ...(await changesSinceSetUp(request))]);
      const steps = stepsOf(wanted, plan);
      if (!runner.isDry) {
        // A new folder is not made for a build that cannot start.
        const [first] = steps;
        if (!isAnalysisFolder(root) && !flags['keep-going'] && typeof first === 'object')
          checkReadiness(plan, first.targets);
        setUpFolder(request, root, plan);
      }
      if (!flags.question) say(`Analysis folder: ${shownPath(root)}`);
      await runner.perform(steps, folder, () => planFolder(request, root, { tiles, goals: wanted }));
      // The folder's copy of the config is what was built.
      const built = runner.isDry || request.home ? undefined : await Request.ofFolder(root, invocation).catch(() => {});
      if (built) reportDiagnostics(await configChange(built));
      await runner.end();
    }),
});
