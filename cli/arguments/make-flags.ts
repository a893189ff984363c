// Turns what GNU make, 3.81 to 4.4, tells its recipes into the arguments of `gerald make`.
import { fstatSync, readSync, writeSync } from 'node:fs';
import { readSystemFile } from '../../engine/system/cgroups.js';
import { UsageError } from './usage-error.js';

/** make's flags, and ours for the same. Under -i, make itself ignores our exit status. */
const HONOURED: Readonly<Record<string, string | undefined>> = { n: '-n', k: '-k', i: '-k', q: '-q', B: '-B' };
/** These concern only what make itself prints, or how it reads the Makefile. */
const HARMLESS =
  /^([bdILmNOprRsSvw]|debug|trace|no-print-directory|no-silent|warn(-undefined-variables)?|shuffle|sync-mutex|jobserver-\w+)$/;
const REFUSED: readonly (readonly [name: RegExp, reason: string])[] = [
  [/^(t|touch)$/, 'results are up to date by their content, not by their dates'],
  [/^(o|old.*|assume-o.*)$/, 'a stale file is always made again; name the targets that you want instead'],
  [/^(W|wh.*|new.*|assume-n.*)$/, 'files change by their content, not by their dates; use -B to run jobs again'],
  [/^e$/, 'the environment does not override config.txt; write KEY=value instead'],
  [/^(E|eval)$/, 'the rules are not in the Makefile; write KEY=value instead'],
];
/** Letters whose value is the rest of their word, or else the next word. */
const TAKES_VALUE = 'CEfINoW';
/** Letters whose value may be left out. */
const MAY_TAKE_VALUE = 'jlO';

const LANE_SETTING = /^[^:=/]*:\w+=/;
const USUAL_GOAL =
  /^(all|recursive|self_test|(clean|compress|uncompress)(_[a-z]+)?|s_\d.*|_\d+|[\w/-]+\.[a-z]{2,}.*)$/i;

interface Flag {
  /** A letter, or a long name without its dashes. */
  readonly name: string;
  readonly value: string | undefined;
}

/** `typed` is make's own command line, where the system shows it. MAKEFLAGS leaves out some of that. */
export function argumentsFromMake(environment: NodeJS.ProcessEnv, typed = commandLineOfMake()): string[] {
  const { flags, others } = parseOptions(wordsOfMakeFlags(environment.MAKEFLAGS ?? ''));
  const unlisted = parseOptions(typed ?? []).flags.filter(({ name }) => reasonToRefuse(name));
  const jobServer = flags.find(({ name }) => name === 'jobserver-fds')?.value;
  const options = [...flags, ...unlisted].flatMap(({ name, value }) => {
    if (name === 'j') value ??= jobServer && environment.MAKELEVEL === '1' ? countJobSlots(jobServer) : undefined;
    if (name === 'j' || name === 'l') return value === undefined ? [] : [`-${name}`, value];
    if (HARMLESS.test(name)) return [];
    if (name.length === 1 && HONOURED[name]) return [HONOURED[name]];
    const reason = reasonToRefuse(name) ?? 'it is unknown here';
    throw new UsageError(`make's ${name.length === 1 ? '-' : '--'}${name} cannot be honoured: ${reason}`);
  });
  return [
    ...options,
    ...(environment.TILE ? [`TILE=${environment.TILE}`] : []),
    // Variables come last first.
    ...others.reverse().map((word) => word.replace(/^(\w+):+=/, '$1=')),
    ...splitGoals(environment.GERALD_MAKE_GOALS ?? '', typed),
  ];
}

function reasonToRefuse(name: string): string | undefined {
  return REFUSED.find(([pattern]) => pattern.test(name))?.[1];
}

/** MAKEFLAGS has backslashes before blanks, and `$` doubled. If it starts with letters, they lack their dash. */
function wordsOfMakeFlags(text: string): string[] {
  const written = text.match(/(?:\\.|[^ \t])+/gs) ?? [];
  const words = written.map((word) => word.replace(/\\(.)/gs, '$1').replaceAll('$$', '$'));
  if (/^[^-][^=]*$/.test(words[0] ?? '')) words[0] = `-${words[0]}`;
  return words;
}

/**
 * Reads options as make does. Version 4 writes `kn -I/path -l2 --no-print-directory -- A=b`; before it, letters can stand
 * in any word, values in the next, and dashes alone: ` --no-print-directory -nl 2 -kI /path - -- A=b`.
 */
function parseOptions(words: readonly string[]): { flags: Flag[]; others: string[] } {
  const flags: Flag[] = [];
  const others: string[] = [];
  const rest = [...words];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    const long = /^--([^=]+)(?:=(.*))?$/s.exec(word);
    if (word === '--') others.push(...rest.splice(0));
    else if (long) flags.push({ name: long[1], value: long[2] });
    else if (!word.startsWith('-')) others.push(word);
    else {
      const [, letters, last, attached] = new RegExp(`^-([^${TAKES_VALUE}${MAY_TAKE_VALUE}]*)(.?)(.*)$`, 's').exec(
        word,
      )!;
      flags.push(...[...letters].map((name) => ({ name, value: undefined })));
      if (last === '') continue;
      const takesNext = TAKES_VALUE.includes(last) || /^[\d.]+(e[+-]\d+)?$/.test(rest[0] ?? '');
      flags.push({ name: last, value: attached || (takesNext ? rest.shift() : undefined) });
    }
  }
  return { flags, others };
}

/**
 * make takes `1:KEY=a b` for a goal, and passes its goals on with only spaces between them. Where its command line cannot
 * be seen, such a setting runs on to the next word that looks like a goal or like another setting.
 */
function splitGoals(text: string, typed: readonly string[] | undefined): string[] {
  const spaced = (typed ?? []).filter((word) => /\s/.test(word)).sort((a, b) => b.length - a.length);
  const goals: string[] = [];
  for (let rest = text.trimStart(); rest !== '';) {
    const word = spaced.find((whole) => `${rest} `.startsWith(`${whole} `)) ?? /^\S+/.exec(rest)![0];
    const follows = !typed && LANE_SETTING.test(goals.at(-1) ?? '');
    if (follows && !LANE_SETTING.test(word) && !USUAL_GOAL.test(word)) goals.push(`${goals.pop()} ${word}`);
    else goals.push(word);
    rest = rest.slice(word.length).trimStart();
  }
  return goals;
}

/** The Makefile starts us with `exec`, so make is our parent. Only Linux shows its arguments one by one. */
function commandLineOfMake(): string[] | undefined {
  const [program, ...words] = readSystemFile(`/proc/${process.ppid}/cmdline`).split('\0');
  return /make[^/]*$/.test(program) ? words.slice(0, -1) : undefined;
}

/**
 * Before 4.2, make says `-j` without its number, and keeps a byte for each further job in a pipe, `READ,WRITE`. We add a
 * byte so that reading cannot block, and put the others back.
 */
function countJobSlots(pipe: string): string | undefined {
  const [reading, writing] = pipe.split(',').map(Number);
  try {
    if (!fstatSync(reading).isFIFO() || !fstatSync(writing).isFIFO()) return undefined;
    writeSync(writing, '+');
    const bytes = Buffer.alloc(1 << 16);
    const slots = readSync(reading, bytes);
    writeSync(writing, bytes, 0, slots - 1);
    return String(slots);
  } catch {
    return undefined;
  }
}
