import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/support/seed.ts'],
    // Limits that catch a hang. Speed is measured in bench/, never here.
    testTimeout: 120_000,
    hookTimeout: 180_000,
  },
});
