// One of the processes that make transitions side by side, each on 250 rows of its own.

import { clients, open } from './stored-clients.js';

const { schema, name, index } = JSON.parse(process.argv[2]);
const connection = open(schema);
let next = 0;

process.on('message', async (count) => {
  let sum = 0;
  for (let i = 0; i < count; i++) sum += await clients[name](connection, 1 + 250 * index + (next++ % 250));
  process.send(sum);
});
process.on('disconnect', () => connection.db.destroy());
