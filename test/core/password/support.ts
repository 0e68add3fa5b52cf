import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { onTestFinished } from 'vitest';

export const BCRYPT = { cost: 4 };
export const ARGON2 = { algorithm: 'argon2id', memoryCost: 64, timeCost: 1 } as const;
export const OLD_PEPPER = 'an old pepper of thirty-two characters or more';
export const NEW_PEPPER = 'a new pepper of thirty-two characters or more';

export const hex = (algorithm, text) => createHash(algorithm).update(text).digest('hex');

/** The Pwned Passwords range API on loopback. `counts` maps passwords to how often they were seen. */
export async function startRangeServer(counts = {}) {
  const entries = Object.entries(counts).map(([password, count]) => `${hex('sha1', password).toUpperCase()}:${count}`);
  const api = {
    url: '',
    requests: [],
    answer(request, response) {
      const prefix = /^\/range\/([\dA-F]{5})$/i.exec(request.url)?.[1].toUpperCase();
      if (!prefix) return response.writeHead(400).end('The hash prefix was not in a valid format');
      const listed = entries.filter((entry) => entry.startsWith(prefix)).map((entry) => entry.slice(5));
      const padding = request.headers['add-padding'] === 'true' ? [`${'F'.repeat(35)}:0`] : [];
      response.end([`${'0'.repeat(35)}:3`, ...listed, ...padding].join('\r\n'));
    },
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
  const server = createServer((request, response) => {
    api.requests.push({ url: request.url, headers: request.headers });
    api.answer(request, response);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  api.url = `http://127.0.0.1:${server.address().port}/range/`;
  onTestFinished(api.close);
  return api;
}
