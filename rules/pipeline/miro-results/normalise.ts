// raw.tsv -> scaled.tsv and quantile.tsv.
import type { Rule } from '../../rule.js';
import { expressionSets } from './expression-sets.js';

export const rule: Rule = {
  name: 'normalise',
  version: 1,

  jobs: (context) =>
    expressionSets(context).map(({ file }) => ({
      inputs: [file('raw.tsv')],
      outputs: ['scaled.tsv', 'quantile.tsv'].map(file),
    })),

  async run({ inputs: [raw], outputs: [scaled, quantile] }) {
    const { writeNormalised } = await import('../../../stages/expression/normalise.js');
    await writeNormalised(raw, scaled, quantile);
  },
};
