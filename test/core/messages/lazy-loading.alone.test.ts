import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { expect, it, vi } from 'vitest';
import { MessageService } from '../../../src/core/messages/message.service';
import { checkOptions } from '../../../src/wiring/options';

vi.mock('node:fs', { spy: true });

it('reads a language only when it is used, and then once', () => {
  const site = { name: 'Shop', url: 'https://shop.example', email: 'a@shop.example', key: 'k'.repeat(32) };
  const messages = new MessageService(checkOptions({ site, mail: { suppress: true } }));
  for (const code of ['logged_in', 'logged_out']) messages.text(code, 'th');
  const read = readFileSync.mock.calls.map(([path]) => String(path)).filter((path) => path.includes('i18n'));
  expect(read.map((path) => basename(path))).toEqual(['th-TH.json']);
});
