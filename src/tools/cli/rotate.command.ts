import { Database } from '../../base/database/database';
import { FEATURES } from '../../features';
import { CommandError, EXIT } from './command.error';
import type { RotateFlags } from './flags';
import { type Services, requireTables, withServices } from './services';
import type { Terminal } from './terminal';

function requireAppsKey({ key }: Services): void {
  const why = 'Nothing was changed. The new key is encrypted with site.key';
  if (key === 'missing')
    throw new CommandError('usage', `${why}: give it in GATEHOUSE_SITE_KEY, or give --options.`, 'site_key_needed');
  if (key !== 'given')
    throw new CommandError('refused', `${why}, and this is not the key that the app last used.`, 'site_key_doubtful');
}

export function rotate(terminal: Terminal, flags: RotateFlags, name: string): Promise<number> {
  const feature = FEATURES.find(({ rotations }) => rotations?.[name]);
  const command = feature?.rotations?.[name];
  if (!command) throw new CommandError('usage', `This build has no ${name}.`);
  const work = async (services: Services) => {
    requireAppsKey(services);
    await requireTables(services.app.get(Database).dataSource, feature.migrations);
    const { result, text } = await command(services.app, flags);
    terminal.result(result, text);
    return EXIT.done;
  };
  return withServices(terminal, flags, work, { siteKey: terminal.streams.env.GATEHOUSE_SITE_KEY });
}
