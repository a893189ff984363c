// Numbers as people read them. What is not known is a dash.
const DASH = '–';

export function whole(value: number): string {
  return Number.isFinite(value) ? String(Math.round(value)).replace(/\B(?=(\d{3})+$)/g, ',') : DASH;
}

export function decimal(value: number, places = 1): string {
  return Number.isFinite(value) ? value.toFixed(places) : DASH;
}

export function percentage(value: number, places = 1): string {
  return Number.isFinite(value) ? `${value.toFixed(places)}%` : DASH;
}

export function errorPercentage(value: number): string {
  return percentage(value, 2);
}

export function baseCount(bases: number): string {
  const power = [3, 2, 1].find((candidate) => bases >= 1000 ** candidate);
  if (!power) return `${bases} b`;
  const scaled = bases / 1000 ** power;
  return `${scaled.toFixed(scaled < 10 ? 2 : scaled < 100 ? 1 : 0)} ${' kMG'[power]}b`;
}

export function plural(count: number, noun: string): string {
  return `${whole(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** "Lane 1", or "Lanes 1, 2 and 5". */
export function laneList(numbers: readonly number[]): string {
  return numbers.length === 1 ? `Lane ${numbers[0]}` : `Lanes ${numbers.slice(0, -1).join(', ')} and ${numbers.at(-1)}`;
}
