// Flags of the vendor's later releases that change nothing here. Old scripts run, and are told so.
import type { Command, InertFlags } from './command.js';

export const BUSTARD_INERT_FLAGS: InertFlags = [
  { flags: ['CIF'], reason: 'the format of the intensities is told from their files' },
  { flags: ['with-qseq', 'with-seq', 'with-prb'], reason: 'the qseq, seq and prb files are always written' },
  { flags: ['with-qval', 'keep-dif-files'], reason: 'gerald does not write those files' },
  { flags: ['no-eamss'], reason: 'the qualities at the end of a read are never masked' },
];

export const GERALD_INERT_FLAGS: InertFlags = [
  { flags: ['ok_to_use_legacy_gerald'], reason: 'there is only one kind of analysis folder' },
];

/**
 * Takes a command's inert flags out of its words, with a notice for each reason. As the old programs did, it completes
 * the start of a flag that only one has, such as `--control=5`.
 */
export function withoutInertFlags(
  words: readonly string[],
  { options, inertFlags, takesSettings }: Command,
): { words: string[]; notices: string[] } {
  if (!inertFlags) return { words: [...words], notices: [] };
  const known = [...Object.keys(options), ...inertFlags.flatMap(({ flags }) => flags), 'help', 'version'];
  const kept: string[] = [];
  const given = new Map<string, Set<string>>();
  for (const word of words) {
    const [, typed = '', value] = /^--([\w-]+)(=.*)?$/s.exec(word) ?? ([] as undefined[]);
    const completions = takesSettings || typed.length < 3 ? [] : known.filter((name) => name.startsWith(typed));
    const name = completions.length === 1 ? completions[0] : typed;
    const inert = inertFlags.find(({ flags }) => flags.some((flag) => flag.toLowerCase() === name.toLowerCase()));
    if (!inert) {
      kept.push(name === typed ? word : `--${name}${value ?? ''}`);
      continue;
    }
    given.set(inert.reason, (given.get(inert.reason) ?? new Set<string>()).add(`--${name}`));
  }
  const notices = [...given].map(
    ([reason, flags]) => `${[...flags].join(', ')} ${flags.size > 1 ? 'have' : 'has'} no effect: ${reason}`,
  );
  return { words: kept, notices };
}
