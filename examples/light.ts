import { createEngine } from 'volute';

class Light {
  colour: 'red' | 'amber' | 'green' = 'red';
  changedAt?: Date;
}

const engine = createEngine();

// The rule names the attribute that it reacts to. Without that, the stamp would trigger it again.
engine
  .when(Light)
  .when('colour')
  .do(({ object }) => {
    object.changedAt = new Date();
  });

const WatchedLight = engine.watchClass(Light);
const light = new WatchedLight();

console.log(`${light.colour}, never changed`);
light.colour = 'green';
console.log(`${light.colour} since ${light.changedAt?.toISOString()}`);
