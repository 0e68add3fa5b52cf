import { Controller, Get, UseFilters, UseGuards } from '@nestjs/common';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer as createHttpServer } from 'node:http';
import { createRequire } from 'node:module';
import { connect, createServer } from 'node:net';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { CurrentUser, LoginRedirectFilter, SessionGuard, html } from '../../src';
import { EMAIL, PASSWORD, startApp } from '../support/app';

const AXE = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8');

export const PHONE = { viewport: { width: 320, height: 640 } };
export const PATIENCE = { timeout: 30_000 };

function chromiumPath() {
  const names = ['chromium', 'chromium-browser', 'google-chrome'];
  const onPath = process.env.PATH.split(delimiter).flatMap((folder) => names.map((name) => join(folder, name)));
  const path = process.env.CHROMIUM_PATH ?? onPath.find((candidate) => existsSync(candidate));
  if (!path) throw new Error('These tests need Chromium on PATH, or its path in CHROMIUM_PATH.');
  return path;
}

let browser;

beforeAll(async () => {
  // No name resolves but those of the test's own servers.
  const names = 'MAP *.test 127.0.0.1, MAP localhost 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1';
  const args = ['--disable-background-networking', '--no-proxy-server', `--host-resolver-rules=${names}`];
  browser = await chromium.launch({ executablePath: chromiumPath(), args });
});
afterAll(() => browser?.close());

/** A tab with cookies of its own. The test fails if a script throws, or the policy refuses anything. */
export async function openTab(options = {}) {
  const context = await browser.newContext({ locale: 'en-GB', ...options });
  const page = await context.newPage();
  const faults = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (message) => /Content.Security.Policy/i.test(message.text()) && faults.push(message.text()));
  onTestFinished(async () => {
    await context.close();
    expect(faults).toEqual([]);
  });
  return Object.assign(page, { faults });
}

export async function listen(server) {
  const sockets = new Set();
  server.on('connection', (socket) => sockets.add(socket));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return server.address().port;
}

/** Another site, with this one page. */
export async function otherSite(markup) {
  const server = createHttpServer((_, response) => response.setHeader('content-type', 'text/html').end(String(markup)));
  return `http://127.0.0.1:${await listen(server)}/`;
}

@Controller('members')
@UseGuards(SessionGuard)
@UseFilters(LoginRedirectFilter)
class MembersController {
  @Get() page(@CurrentUser() user) {
    return html`<h1>Welcome, ${user.email}</h1>`.toString();
  }
}

/** An app and a tab. The app is behind a relay, whose port is known before `site.url` has to be. */
export async function startSite(options = {}, { hostname = 'localhost', setup, ...tab } = {}) {
  const relay = createServer((socket) => {
    const upstream = connect(Number(new URL(site.url).port), '127.0.0.1');
    socket.on('error', () => upstream.destroy());
    upstream.on('error', () => socket.destroy());
    socket.pipe(upstream).pipe(socket);
  });
  const origin = `http://${hostname}:${await listen(relay)}`;
  const site = await startApp(
    { ...options, site: { url: origin, ...options.site } },
    { controllers: [MembersController], setup },
  );
  const page = await openTab({ baseURL: origin, ...tab });
  return { ...site, origin, page, ...hands(page) };
}

/** What a user does on a page, by the words that they see. */
export function hands(page) {
  async function click(locator) {
    await Promise.all([page.waitForEvent('load'), locator.click()]);
  }
  async function submit(button, fields = {}) {
    const form = page.locator('form', { has: page.getByRole('button', { name: button, exact: true }) }).first();
    for (const [label, value] of Object.entries(fields)) await form.getByLabel(label, { exact: true }).fill(value);
    await click(form.getByRole('button', { name: button, exact: true }));
  }
  return {
    submit,
    follow: (name) => click(page.getByRole('link', { name, exact: true })),
    logIn: (password = PASSWORD, email = EMAIL) => submit('Log in', { 'Email address': email, Password: password }),
    heading: () => page.locator('h1').innerText(),
    notice: () => page.getByRole('status').innerText(),
  };
}

/** Gives a tab a device that holds passkeys. Answers a function that sends it commands. */
export async function virtualAuthenticator(page) {
  const devtools = await page.context().newCDPSession(page);
  await devtools.send('WebAuthn.enable');
  const abilities = { hasResidentKey: true, hasUserVerification: true, isUserVerified: true };
  const options = { protocol: 'ctap2', transport: 'internal', ...abilities };
  const { authenticatorId } = await devtools.send('WebAuthn.addVirtualAuthenticator', { options });
  return (command, more = {}) => devtools.send(`WebAuthn.${command}`, { authenticatorId, ...more });
}

/** Leaves the passkey button as the only way, since a virtual authenticator answers autofill unasked. */
export const withoutAutofill = (page) =>
  page.addInitScript(() => {
    if (window.PublicKeyCredential) PublicKeyCredential.isConditionalMediationAvailable = async () => false;
  });

/** What axe finds wrong with the page, by all of its default rules and WCAG 2.2's. */
export async function axeViolations(page) {
  await page.evaluate(AXE);
  const { violations } = await page.evaluate(() =>
    globalThis.axe.run({ preload: false, rules: { 'target-size': { enabled: true } } }),
  );
  return violations.map(({ id, nodes }) => `${id}: ${nodes.map(({ target }) => target).join(', ')}`);
}

export const overflow = (page) => page.evaluate(() => document.documentElement.scrollWidth - innerWidth);

/** With SCREENSHOTS set to a folder, keeps a picture of the page there. */
export async function screenshot(page, name) {
  const folder = process.env.SCREENSHOTS;
  if (folder) await page.screenshot({ path: join(folder, `${name}.png`), fullPage: true, caret: 'initial' });
}
