import { once } from 'node:events';
import { createEngine } from 'volute';
import { createStore } from 'volute/sql';
import { toggle } from './checkout';
import { connect } from './connect';

// One of several processes that migrate the table `lamps` at the same moment, and flip lamp 3 before and after.

const db = connect(JSON.parse(process.argv[2]));
const lamps = createStore(db, toggle, { table: 'lamps', engine: createEngine() });
await lamps.load(3);
process.send('ready');
await once(process, 'message');
await lamps.fire(3, 'flip');
await lamps.migrate();
await lamps.fire(3, 'flip');
await db.destroy();
process.disconnect();
