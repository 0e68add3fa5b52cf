import type { Feature } from '../../web/feature';
import { DeviceActions } from './device.actions';
import { DevicePages } from './device.pages';
import { DeviceRows } from './device.rows';
import { REPLIES } from './devices.names';
import { SessionController } from './session.controller';

/** Logging out, and seeing where an account is and has been in use. */
export const devices: Feature = {
  replies: REPLIES,
  providers: [DeviceActions],
  controllers: [SessionController],
  pageControllers: [DevicePages],
  accountRows: DeviceRows,
};
