import 'reflect-metadata';

export { doctor } from './doctor.command';
export { runImport } from './import.command';
export { rotate } from './rotate.command';
export { cleanup, forgetKey, runMigrations, unblock } from './upkeep.commands';
export {
  FEATURE_COMMANDS,
  changeRole,
  changeUser,
  createUser,
  deleteUser,
  listUsers,
  runFeatureCommand,
  setPassword,
} from './user.commands';
