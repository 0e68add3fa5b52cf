import './devices.names';

export { SessionController } from './session.controller';
