const assert = require('node:assert/strict');

async function check(format, load) {
  const { createEngine, gt } = await load('volute');
  const engine = createEngine();
  engine.when({ total: gt(100) }).do(({ object }) => {
    object.large = true;
  });
  const order = engine.watch({ total: 0 });
  order.total = 101;
  assert.equal(order.large, true);
  console.log(`${format} works`);
}

check('CommonJS', require).then(() => check('ESM', (name) => import(name)));
