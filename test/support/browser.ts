import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type Browser, chromium } from 'playwright-core';
import { test } from 'vitest';

const PROGRAM_NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'chrome.exe'];
/** Left to itself, Chromium calls home as it starts. Tests use loopback alone. */
const QUIET_FLAGS = ['--disable-quic', '--no-first-run', '--disable-background-networking', '--disable-component-update', '--disable-sync'];

function findChromium(): string | undefined {
  if (process.env.CHROMIUM) return process.env.CHROMIUM;
  const folders = (process.env.PATH ?? '').split(delimiter);
  return PROGRAM_NAMES.flatMap((name) => folders.map((folder) => join(folder, name))).find((path) => existsSync(path));
}

/** Reports a skip unless Chromium is on PATH, or CHROMIUM names it. */
export const browserTest = test.skipIf(!findChromium());

/** A headless Chromium with an empty profile. The caller closes it. */
export async function launchBrowser(): Promise<Browser> {
  return chromium.launch({ executablePath: findChromium(), args: ['--disable-gpu', ...QUIET_FLAGS] });
}
