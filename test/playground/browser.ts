import { type Browser, chromium } from 'playwright-core';
import { findProgram } from '../support/tools.js';

// The headless shell opens a page in a quarter of the time.
export const chromiumPath = findProgram([
  'chromium-headless-shell',
  'chromium',
  'chromium-browser',
  'google-chrome',
]);

export function launchChromium(): Promise<Browser> {
  return chromium.launch({ executablePath: chromiumPath });
}
