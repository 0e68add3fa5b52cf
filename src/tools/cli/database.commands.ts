import 'reflect-metadata';

export { doctor } from './doctor.command';
export { importSite } from './import.command';
export { cleanup, forgetKey, runMigrations, unblock } from './upkeep.commands';
export { FEATURE_COMMANDS, changeUser, createUser, deleteUser, runFeatureCommand, setPassword } from './user.commands';
