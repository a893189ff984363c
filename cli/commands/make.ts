import { placeOf, type Diagnostic } from '../../configs/language/diagnostics.js';
import { parseSettings } from '../../configs/language/settings.js';
import { Request, type Home } from '../../rules/folder/request.js';
import { textDigest } from '../../rules/folder/setup.js';
import { BUILD_OPTIONS, BUILD_WORDS_HELP, FOLDER_OPTION } from '../arguments/build-options.js';
import { defineCommand } from '../arguments/command.js';
import { GoalRunner } from '../build/goals.js';
import { analysisFoldersFrom, changesSinceSetUp, planFolder, planForBuild } from '../build/planned-folder.js';
import { expandRecursive, needsNoPlan, stepsOf } from '../build/steps.js';
import { interruptibly } from '../build/interruption.js';
import { reportDiagnostics, say, shownPath } from '../terminal/terminal.js';
import { UsageError } from '../arguments/usage-error.js';
import { sortWords } from '../arguments/words.js';

export const make = defineCommand({
  name: 'make',
  summary: 'Build an analysis folder; edits to its config.txt take effect',
  usage: '[-C folder] [options] [words]',
  options: { ...FOLDER_OPTION, ...BUILD_OPTIONS },
  examples: [
    ['gerald make -C results -j 3 TILE=s_3_0012', 'Build one tile'],
    ['gerald make -n --explain', 'See what is stale, and why'],
  ],
  epilogue: () => BUILD_WORDS_HELP,
  takesSettings: true,

  handler: (words, flags) =>
    interruptibly(async (signal) => {
      const { goals: given, invocation, tiles, target } = sortWords(words, flags.memory);
      const isRecursive = given.includes('recursive');
      const goals = expandRecursive(given, target);
      const top = flags.directory ?? '.';
      const folders = isRecursive ? analysisFoldersFrom(top) : [top];
      if (folders.length === 0) throw new UsageError(`there is no analysis folder in or below ${top}`);

      const runner = new GoalRunner(flags, signal, isRecursive);
      for (const folder of folders) {
        if (runner.isStopped) break;
        if (isRecursive && !flags.question) say(`Analysis folder: ${shownPath(folder)}`);
        const request = await Request.ofFolder(folder, invocation);
        const { root } = request.home;
        const planned = await planForBuild(request, root, { tiles, goals, runsNoCode: flags['dry-run'] }, flags);
        if (!needsNoPlan(goals))
          reportDiagnostics([
            ...planned.plan.diagnostics,
            ...overriddenEdits(request),
            ...(await changesSinceSetUp(request)),
          ]);
        await runner.perform(stepsOf(goals, planned.plan), planned, async () =>
          planFolder(await Request.ofFolder(root, invocation), root, { tiles, goals }),
        );
      }
      await runner.end();
    }),
});

/** Someone who edits the folder's config may not know of the overrides that it was set up with. */
function overriddenEdits({ text, config, home }: Request & { home: Home }): Diagnostic[] {
  if (home.record.overrides.length === 0 || textDigest(text) === home.record.configDigest) return [];
  return parseSettings(text, 'config.txt', []).flatMap(({ key, lanes, origin }): Diagnostic[] => {
    const winner = (lanes ? config.lane(lanes[0]) : config.chip).origin(key);
    if (!winner || !home.record.overrides.includes(winner.text) || key === 'OUT_DIR') return [];
    return [
      {
        severity: 'notice',
        origin,
        message: `${winner.text}, from the ${placeOf(winner)} that set this folder up, overrides this line`,
      },
    ];
  });
}
