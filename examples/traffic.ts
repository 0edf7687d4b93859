import { any, createEngine, transition } from 'volute';

class Line {
  light: 'red' | 'green' = 'red';
  crosses?: Line;

  constructor(readonly name: string) {}
}

const engine = createEngine();
const lights = engine.when(Line).when('light');

// Each line drives the other. The cascade ends because assigning the same value announces nothing.
lights.when(transition(any, 'green')).do(({ object }) => {
  if (object.crosses) object.crosses.light = 'red';
});
lights.when(transition(any, 'red')).do(({ object }) => {
  if (object.crosses) object.crosses.light = 'green';
});

const north = engine.watch(new Line('north'));
const east = engine.watch(new Line('east'));
north.crosses = east;
east.crosses = north;

const show = () => console.log([north, east].map(({ name, light }) => `${name} ${light}`).join(', '));
north.light = 'green';
show();
east.light = 'green';
show();
east.light = 'red';
show();
