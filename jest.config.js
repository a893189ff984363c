export default {
  roots: ['<rootDir>/test'],
  testMatch: ['**/*.test.ts'],
  extensionsToTreatAsEsm: ['.ts'],
  moduleNameMapper: { '^(\\.{1,2}/.*)\\.js$': '$1' },
  transform: { '\\.ts$': ['@swc/jest', { jsc: { target: 'es2022' } }] },
  globalSetup: '<rootDir>/test/support/scratch-root.js',
  globalTeardown: '<rootDir>/test/support/remove-scratch-root.js',
  testSequencer: '<rootDir>/test/support/longest-first.js',
  testTimeout: 180_000,
  maxWorkers: '100%',
};
