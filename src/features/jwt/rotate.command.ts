import { Duration } from '../../base/options/duration';
import type { RotateCommand } from '../../web/feature';
import { NOTICE } from './service-token.service';
import { SigningKeys } from './signing-keys';

/** Not through `ServiceTokenService`, since without the app's options `jwt` is off. */
export const rotateCommand: RotateCommand = async (app, { notice = Duration.from(NOTICE), now }) => {
  const keys = app.get(SigningKeys);
  const rotation = await (now ? keys.replaceAll() : keys.rotate(Number(notice?.after())));
  const text = now
    ? `The key ${rotation.kid} signs from now on. The others are withdrawn, but a service trusts them until it fetches the keys again.`
    : `Published the key ${rotation.kid}. It signs from ${rotation.signsFrom.toISOString()}, and the last one stays until its tokens have expired.`;
  return { result: rotation, text };
};
