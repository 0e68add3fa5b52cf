import { createPublicKey } from 'node:crypto';
import { jwtVerify } from 'jose';
import { startProvider } from '../../support/providers';
import { kinds } from '../../support/providers/kinds';

kinds['apple on loopback'] = (settings, issuer) => {
  const apple = kinds.apple(settings);
  const urls = Object.entries(apple.urls).map(([name, url]) => [name, url.replace(apple.issuer, issuer)]);
  const key = createPublicKey(apple.options.privateKey);
  return {
    ...apple,
    issuer,
    options: { ...apple.options, issuer },
    urls: Object.fromEntries(urls),
    checkSecret: (secret) => jwtVerify(secret, key, { audience: issuer }).then(Boolean, () => false),
  };
};

/** Apple, with its issuer on loopback. A child process has a `fetch` of its own, which nothing diverts. */
export const startLoopbackApple = () => startProvider('apple on loopback');
