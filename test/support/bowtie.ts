import { join } from 'node:path';
import { runProgram, scratchFolder } from './environment.js';

/** Every hit of `bowtie -v2 -a` for each read, as [mismatches, entry, 1-based position, strand]. */
export function bowtieHits(genomeText, reads) {
  const folder = scratchFolder({ 'genome.fa': genomeText, 'reads.txt': `${reads.join('\n')}\n` });
  runProgram('bowtie-build', ['-q', '--threads', '2', join(folder, 'genome.fa'), join(folder, 'index')]);
  const output = runProgram('bowtie', ['-v2', '-a', '-r', '-p2', '--suppress', '5,6,7', '-x', 'index', 'reads.txt'], {
    cwd: folder,
  });
  const hits = reads.map(() => []);
  for (const line of output.trimEnd().split('\n')) {
    const [read, strand, entry, offset, mismatches] = line.split('\t');
    hits[read].push([
      mismatches ? mismatches.split(',').length : 0,
      entry,
      Number(offset) + 1,
      strand === '+' ? 'F' : 'R',
    ]);
  }
  return hits;
}

/** Columns 3 to 9 of the `_eland_result.txt` line that these hits call for. */
export function elandColumns(hits, referenceOf) {
  const counts = [0, 1, 2].map((mismatches) => hits.filter((hit) => hit[0] === mismatches).length);
  const best = counts.findIndex((count) => count > 0);
  const shown = counts.map((count) => String(Math.min(255, count)));
  if (counts[best] !== 1) return [best < 0 ? 'NM' : `R${best}`, ...shown];
  const [, entry, position, strand] = hits.find((hit) => hit[0] === best);
  return [`U${best}`, ...shown, referenceOf(entry), String(position), strand];
}
