import 'reflect-metadata';

export { doctor } from './doctor.command';
export { importSite } from './import.command';
export { cleanup, forgetKey, runMigrations, unblock } from './upkeep.commands';
export { changeUser, createUser, deleteUser, setPassword } from './user.commands';
