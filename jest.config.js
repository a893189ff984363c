import { availableParallelism } from 'node:os';

export default {
  roots: ['<rootDir>/test'],
  testMatch: ['**/*.test.ts'],
  // The tests of installing follow the same guides twice, so these run only when they are named.
  testPathIgnorePatterns: process.argv.some((word) => word.includes('guides')) ? [] : ['/guides\\.test\\.ts$'],
  extensionsToTreatAsEsm: ['.ts'],
  moduleNameMapper: { '^(\\.{1,2}/.*)\\.js$': '$1' },
  transform: { '\\.ts$': ['@swc/jest', { jsc: { target: 'es2022' } }] },
  globalSetup: '<rootDir>/test/support/scratch-root.js',
  globalTeardown: '<rootDir>/test/support/remove-scratch-root.js',
  testEnvironment: '<rootDir>/test/support/quick-globals.js',
  testSequencer: '<rootDir>/test/support/longest-first.js',
  testTimeout: 180_000,
  // One more than the cores, since the tests of Slurm and of `gerald watch` mostly wait.
  maxWorkers: availableParallelism() + 1,
};
