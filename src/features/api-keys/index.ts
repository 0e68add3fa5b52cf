export { ApiKey } from './api-key';
export { ApiKeyController } from './api-key.controller';
export { AllowApiKey, CurrentApiKey } from './api-key.decorators';
export { ApiKeyService } from './api-key.service';
export type { ActiveApiKey } from './api-key.store';
export type { ApiKeysOptions } from './api-keys.names';
export type { NewApiKey } from './key-changes';
export type { ApiKeyInput } from './key-terms';
