import { type Browser, chromium } from 'playwright-core';
import { findProgram } from '../support/tools.js';

export const chromiumPath = findProgram(['chromium', 'chromium-browser', 'google-chrome']);

export function launchChromium(): Promise<Browser> {
  return chromium.launch({ executablePath: chromiumPath });
}
