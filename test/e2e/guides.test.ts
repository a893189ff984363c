import { expect } from '@jest/globals';
import { needs } from '../support/environment.js';
import { follow, GUIDES, GUIDES_NEED } from '../support/manual.js';

for (const guide of GUIDES)
  needs(...GUIDES_NEED)(`${guide} runs, and prints what it shows`, () => {
    expect(follow(guide)).toBeGreaterThan(2);
  });
