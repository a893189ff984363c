const MOST_BYTES = 80;

/** A user's name as part of a file's: letters, digits and `_ . + -`, with nothing that a shell or a path gives meaning to. */
function safeFileName(name: string): string {
  const characters = [...name.normalize().replace(/[^\p{L}\p{N}_.+-]+/gu, '_')].slice(0, MOST_BYTES);
  while (Buffer.byteLength(characters.join('')) > MOST_BYTES) characters.pop();
  return characters.join('').replace(/^[.+-]+|\.{2,}/g, '_') || '_';
}

/** `safeFileName` of each, numbered where two would be one file, even on a disk that ignores case. */
export function distinctFileNames(names: readonly string[]): string[] {
  const taken = new Set<string>();
  return names.map(safeFileName).map((safe) => {
    let name = safe;
    for (let count = 2; taken.has(name.toLowerCase()); count++) name = `${safe}-${count}`;
    taken.add(name.toLowerCase());
    return name;
  });
}

const MOST_LISTED = 6;

/** For a message: `a, b and c`, or the first few and how many others. */
export function someNames(names: readonly string[]): string {
  const shown =
    names.length > MOST_LISTED
      ? [...names.slice(0, MOST_LISTED - 1), `${names.length - MOST_LISTED + 1} others`]
      : names;
  return [shown.slice(0, -1).join(', '), shown.at(-1)]
    .filter(Boolean)
    .join(' and ')
    .replace(/\p{Cc}/gu, '?');
}
