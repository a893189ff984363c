// AssemblyScript: the three inner steps of `read-decoder.ts`, with the four bases of a position in one vector.

const VECTOR: usize = 16;
let cycles: usize, behind: usize, groups: usize, rowBytes: usize;
let responses: usize, precisions: usize, coupling: usize, diagonal: usize;
let centred: usize,
  evidence: usize,
  field: usize,
  own: usize,
  forward: usize,
  backward: usize,
  marginals: usize,
  bases: usize;

/** Responses are by cycle, group of four terms, channel and base. The last group is that of the earlier bases. */
export function setModel(
  length: usize,
  reach: usize,
  groupCount: usize,
  responsesAt: usize,
  precisionsAt: usize,
  couplingAt: usize,
  diagonalAt: usize,
): void {
  cycles = length;
  behind = reach;
  groups = groupCount;
  rowBytes = VECTOR * length;
  responses = responsesAt;
  precisions = precisionsAt;
  coupling = couplingAt;
  diagonal = diagonalAt;
}

export function setRead(
  centredAt: usize,
  evidenceAt: usize,
  fieldAt: usize,
  ownAt: usize,
  forwardAt: usize,
  backwardAt: usize,
  marginalsAt: usize,
  basesAt: usize,
): void {
  centred = centredAt;
  evidence = evidenceAt;
  field = fieldAt;
  own = ownAt;
  forward = forwardAt;
  backward = backwardAt;
  marginals = marginalsAt;
  bases = basesAt;
}

/** Four vectors in a row, weighted by the four lanes. */
function combine(at: usize, weights: v128): v128 {
  const first = f32x4.add(
    f32x4.mul(v128.load(at), f32x4.shuffle(weights, weights, 0, 0, 0, 0)),
    f32x4.mul(v128.load(at, 16), f32x4.shuffle(weights, weights, 1, 1, 1, 1)),
  );
  const second = f32x4.add(
    f32x4.mul(v128.load(at, 32), f32x4.shuffle(weights, weights, 2, 2, 2, 2)),
    f32x4.mul(v128.load(at, 48), f32x4.shuffle(weights, weights, 3, 3, 3, 3)),
  );
  return f32x4.add(first, second);
}

function addTo(at: usize, vector: v128): void {
  v128.store(at, f32x4.add(v128.load(at), vector));
}

export function gatherEvidence(): f64 {
  let energy = f32x4.splat(0);
  let tail = f32x4.splat(0);
  for (let at = evidence; at < evidence + rowBytes; at += VECTOR) v128.store(at, tail);
  for (let cycle = cycles; cycle-- > 0;) {
    const seen = v128.load(centred + VECTOR * cycle);
    const weighted = combine(precisions + 4 * VECTOR * cycle, seen);
    const terms = responses + 4 * VECTOR * groups * cycle;
    energy = f32x4.add(energy, f32x4.mul(weighted, seen));
    for (
      let group: usize = cycle < behind ? behind - cycle : 0;
      group < groups - 1 && cycle + group - behind < cycles;
      group++
    ) {
      addTo(evidence + VECTOR * (cycle + group - behind), combine(terms + 4 * VECTOR * group, weighted));
    }
    if (cycle <= behind) continue;
    tail = f32x4.add(tail, combine(terms + 4 * VECTOR * (groups - 1), weighted));
    addTo(evidence + VECTOR * (cycle - behind - 1), tail);
  }
  return (
    f64(f32x4.extract_lane(energy, 0)) +
    f32x4.extract_lane(energy, 1) +
    f32x4.extract_lane(energy, 2) +
    f32x4.extract_lane(energy, 3)
  );
}

export function addToField(row: usize, sign: f32): void {
  const from = coupling + row * rowBytes;
  const factor = f32x4.splat(sign);
  const into = field;
  for (let at: usize = 0, end = rowBytes; at < end; at += VECTOR)
    addTo(into + at, f32x4.mul(v128.load(from + at), factor));
}

/** Where a base at one position is coupled with the four at another. */
function couplingOf(position: usize, base: usize, other: usize): usize {
  return coupling + (4 * position + base) * rowBytes + VECTOR * other;
}

/** The best of four: one lane of each of the vectors at `scores`, less the coupling in each of four rows. */
function bestStep(scores: usize, rows: usize, step: usize, squared: v128): v128 {
  const a = f32x4.sub(v128.load32_splat(scores), f32x4.mul(squared, v128.load(rows)));
  const c = f32x4.sub(v128.load32_splat(scores, 16), f32x4.mul(squared, v128.load(rows + step)));
  const g = f32x4.sub(v128.load32_splat(scores, 32), f32x4.mul(squared, v128.load(rows + 2 * step)));
  const t = f32x4.sub(v128.load32_splat(scores, 48), f32x4.mul(squared, v128.load(rows + 3 * step)));
  return f32x4.pmax(f32x4.pmax(a, c), f32x4.pmax(g, t));
}

/** Forward has a vector for each base before a position, and backward one for each base after it. */
export function findMarginals(brightness: f32): void {
  const squared = f32x4.splat(brightness * brightness);
  for (let position: usize = 0; position < cycles; position++) {
    const at = VECTOR * position;
    let distant = f32x4.add(v128.load(field + at), f32x4.mul(v128.load(diagonal + at), f32x4.splat(0.5)));
    for (let near: usize = position < 2 ? 0 : position - 2; near <= position + 2 && near < cycles; near++) {
      distant = f32x4.sub(distant, v128.load(couplingOf(near, load<u8>(bases + near), position)));
    }
    const score = f32x4.sub(f32x4.mul(f32x4.splat(brightness), v128.load(evidence + at)), f32x4.mul(squared, distant));
    v128.store(own + at, score);
    for (let before: usize = 0; before < 4; before++) {
      let total = score;
      if (position > 0) {
        const previous = forward + 4 * (at - VECTOR) + 4 * before;
        const past =
          position === 1
            ? v128.load32_splat(previous)
            : bestStep(previous, couplingOf(position - 2, 0, position), rowBytes, squared);
        total = f32x4.add(
          f32x4.sub(score, f32x4.mul(squared, v128.load(couplingOf(position - 1, before, position)))),
          past,
        );
      }
      v128.store(forward + 4 * at + VECTOR * before, total);
    }
  }
  for (let position = cycles; position-- > 0;) {
    const at = VECTOR * position;
    const hasNext = position + 1 < cycles;
    let best = f32x4.splat(-Infinity);
    for (let after: usize = 0; after < 4; after++) {
      let rest = f32x4.splat(0);
      if (hasNext)
        rest = f32x4.sub(
          v128.load32_splat(own + at + VECTOR + 4 * after),
          f32x4.mul(squared, v128.load(couplingOf(position + 1, after, position))),
        );
      if (position + 2 < cycles)
        rest = f32x4.add(
          rest,
          bestStep(backward + 4 * (at + VECTOR) + 4 * after, couplingOf(position + 2, 0, position), rowBytes, squared),
        );
      v128.store(backward + 4 * at + VECTOR * after, rest);
      // The bases before and after are coupled across this one.
      const across = couplingOf(position + 1, after, position - 1);
      const weight = hasNext && position > 0 ? squared : f32x4.splat(0);
      const from = hasNext && position > 0 ? across : coupling;
      for (let before: usize = 0; before < 4; before++) {
        const past = f32x4.sub(
          v128.load(forward + 4 * at + VECTOR * before),
          f32x4.mul(weight, v128.load32_splat(from + 4 * before)),
        );
        best = f32x4.pmax(best, f32x4.add(past, rest));
      }
    }
    v128.store(marginals + at, best);
  }
}
