import type { Feature } from '../../web/feature';
import { roles } from '../roles/roles.feature';
import { GatehouseApiKeys1797724800011 } from './1797724800011-api-keys';
import { ApiKeyController } from './api-key.controller';
import { ApiKeyPages } from './api-key.pages';
import { ApiKeyRow } from './api-key.row';
import { ApiKeyService } from './api-key.service';
import { ApiKeyStore } from './api-key.store';
import { ERRORS, OPTIONS, REPLIES } from './api-keys.names';
import { KeyChanges } from './key-changes';
import { KeyLookup } from './key-lookup';
import { KeyScheme } from './key-scheme';

export const apiKeys: Feature = {
  needs: [roles],
  options: OPTIONS,
  isOn: (config) => config.apiKeys !== false,
  errors: ERRORS,
  replies: REPLIES,
  mails: [{ kind: 'api-key-created', closing: false }],
  tables: ['apiKeys'],
  migrations: [GatehouseApiKeys1797724800011],
  expiring: ['apiKeys'],
  providers: [ApiKeyStore, KeyLookup, KeyChanges, KeyScheme, ApiKeyService],
  controllers: [ApiKeyController],
  pageControllers: [ApiKeyPages],
  answerPages: ['new-api-key'],
  accountRows: ApiKeyRow,
  userCommands: {
    'revoke-api-keys': {
      description: "revoke all of a user's API keys",
      mails: false,
      run: (app, user, client) => app.get(ApiKeyService).revokeAll(user.id, client),
      done: (who) => `Revoked the API keys of ${who}.`,
      admin: {
        label: 'Revoke API keys',
        warning: 'All their API keys will stop working, and with them any program that uses one.',
        reply: 'api_key_revoked',
        isOffered: (_, config) => config.apiKeys !== false,
      },
    },
  },
};
