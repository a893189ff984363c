import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';

export function launchChromium() {
  const executablePath = process.env.PATH.split(delimiter)
    .map((folder) => join(folder, 'chromium'))
    .find(existsSync);
  const args = [
    '--disable-gpu',
    '--disable-quic',
    '--disable-background-networking',
    '--disable-component-update',
    '--disable-sync',
  ];
  return chromium.launch({ executablePath, args });
}

/** Opens a file. `events` gathers every other request, and every dialog, error and console message. */
export async function openPage(browser, path, viewport = { width: 1200, height: 900 }) {
  const page = await browser.newPage({ viewport, offline: true });
  const [url, events] = [pathToFileURL(path).href, []];
  page.on('request', (request) => request.url() !== url && events.push(`request ${request.url()}`));
  page.on('dialog', (dialog) => events.push(`dialog ${dialog.message()}`) && dialog.dismiss());
  page.on('pageerror', (error) => events.push(`error ${error.message}`));
  page.on('console', (message) => events.push(`console ${message.text()}`));
  await page.goto(url);
  return { page, events };
}
