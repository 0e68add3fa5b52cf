// A host in a process of its own, on either build. The tests start it through instance.mjs.
import { DataSource } from 'typeorm';
import { createHost } from '../../api/host.mjs';
import { openBuild } from '../../api/releases.mjs';
import options from './options.mjs';

const { folder, typeorm } = JSON.parse(process.argv[2]);
const gatehouse = openBuild(folder).load();

let mailServer = 'up';
const acknowledgements = [];

async function send(mail) {
  if (mailServer === 'down') throw new Error('The mail server is down.');
  process.send({ mail });
  if (mailServer === 'slow') await new Promise((resolve) => acknowledgements.push(resolve));
}

const app = await createHost(gatehouse, typeorm, { ...options, mail: { send } });
await app.listen(0, '127.0.0.1');

const commands = {
  call: (service, method, ...args) => app.get(gatehouse[service])[method](...args),
  queuedMails: () => app.get(DataSource).manager.count(gatehouse.OutboxMail),
  close: () => app.close(),
  mailServer(state) {
    mailServer = state;
    for (const acknowledge of acknowledgements.splice(0)) acknowledge();
  },
};

process.on('message', async ({ id, command, args }) => {
  try {
    process.send({ id, result: await commands[command](...args) });
  } catch (error) {
    process.send({ id, error: `${[command, ...args.slice(0, 2)].join(' ')}: ${error.stack}` });
  }
});
process.on('disconnect', () => process.exit());
process.send({ id: 0, result: await app.getUrl() });
