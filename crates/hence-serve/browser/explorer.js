// Starts `hence serve` on a temporary file, and opens it in Chromium.

import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { chromium } from 'playwright-core';

export function example(name) {
  return readFileSync(new URL(`../../../kb/${name}`, import.meta.url), 'utf8');
}

export function launch() {
  // Chromium has no sandbox for root, and does not start unless told so.
  return chromium.launch({ executablePath: process.env.CHROMIUM, chromiumSandbox: process.getuid?.() !== 0 });
}

/** Runs `use` with the page, and fails if the page logs an error, opens a dialog or asks another server. */
export async function explore(browser, text, use, { name = 'kb.pl', ...options } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'hence-'));
  const save = (edited) => writeFileSync(join(folder, name), edited);
  save(text);
  const server = spawn(process.env.HENCE, ['serve', name, '--port', '0'], {
    cwd: folder,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const page = await browser.newPage({ viewport: { width: 1400, height: 860 }, ...options });
  try {
    const { value: url } = await createInterface(server.stdout)[Symbol.asyncIterator]().next();
    assert.match(url, /^http:\/\/127\.0\.0\.1:\d+\/\w+\/$/);
    const faults = [];
    page.on('pageerror', (error) => faults.push(error.stack));
    page.on('dialog', (dialog) => faults.push(`a dialog: ${dialog.message()}`) && dialog.dismiss());
    page.on('request', (request) => request.url().startsWith(url) || faults.push(`a request for ${request.url()}`));
    page.on('console', (message) => {
      const isFromRoute = message.location().url.includes('/api/');
      if (message.type() === 'error' && !isFromRoute) faults.push(message.text());
    });
    await page.goto(url);
    await page.locator('#listing li').first().waitFor();
    await use(page, { save, stopServer: () => server.kill() }).finally(() => assert.deepEqual(faults, []));
  } finally {
    await page.close();
    server.kill();
    rmSync(folder, { recursive: true });
  }
}

/** Waits until the texts of the elements that match are exactly these. */
export async function expectTexts(page, selector, expected) {
  let found;
  for (let tries = 0; tries < 600; tries += 1) {
    found = await page.locator(selector).allTextContents();
    if (JSON.stringify(found) === JSON.stringify(expected)) return;
    await page.waitForTimeout(50);
  }
  assert.deepEqual(found, expected, selector);
}

/** Enters a line at the top of the page. */
export async function enter(page, mode, text) {
  await page.getByRole('radio', { name: mode, exact: true }).check();
  await page.locator('#line').fill(text);
  await page.keyboard.press('Enter');
}
