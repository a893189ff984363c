/** As in `s_3_0012`. */
export function tileName(lane: number | string, tile: number | string): string {
  return `s_${lane}_${String(Number(tile)).padStart(4, '0')}`;
}
