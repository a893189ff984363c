/**
 * The command line that GNU make was given, from what the Makefile passes on. MAKEFLAGS is the one-letter flags as one
 * word, other options, `--`, and then the variables, last first, with backslashes before spaces and with `$` doubled.
 */
export function argumentsFromMake(environment: NodeJS.ProcessEnv): string[] {
  const flags = environment.MAKEFLAGS ?? '';
  const words = (flags.match(/(?:\\.|\S)+/gs) ?? []).map((word) => word.replace(/\\(.)/gs, '$1').replaceAll('$$', '$'));
  const divider = words.includes('--') ? words.indexOf('--') : words.length;
  const letters = /^[A-Za-z]*/.exec(flags)![0];
  return [
    ...[...letters].filter((letter) => 'nkqB'.includes(letter)).map((letter) => `-${letter}`),
    ...words.slice(0, divider).flatMap((word) => (/^-[jl][\d.]+$/.test(word) ? [word.slice(0, 2), word.slice(2)] : [])),
    ...(environment.TILE ? [`TILE=${environment.TILE}`] : []),
    ...words.slice(divider + 1).reverse(),
    ...(environment.GERALD_MAKE_GOALS?.split(/\s+/).filter(Boolean) ?? []),
  ];
}
