// A traffic light that steps through three states. Each contestant gives `[step, stateNow]`.

const contestants = {
  async volute() {
    const { defineMachine } = await import('volute/machine');
    const machine = defineMachine({
      states: ['red', 'green', 'amber'],
      events: { step: { through: ['red', 'green', 'amber', 'red'] } },
    });
    const light = { state: 'red' };
    return [() => machine.fire(light, 'step'), () => light.state];
  },
  async robot3() {
    const { createMachine, interpret, state, transition } = await import('robot3');
    const to = (target) => state(transition('step', target));
    const service = interpret(
      createMachine({ red: to('green'), green: to('amber'), amber: to('red') }),
      () => {},
    );
    return [() => service.send('step'), () => service.machine.current];
  },
  async 'javascript-state-machine'() {
    const { default: StateMachine } = await import('javascript-state-machine');
    const transitions = [
      ['red', 'green'],
      ['green', 'amber'],
      ['amber', 'red'],
    ].map(([from, to]) => ({ name: 'step', from, to }));
    const light = new StateMachine({ init: 'red', transitions });
    return [() => light.step(), () => light.state];
  },
  async XState() {
    const { createActor, createMachine } = await import('xstate');
    const to = (target) => ({ on: { step: target } });
    const actor = createActor(
      createMachine({ initial: 'red', states: { red: to('green'), green: to('amber'), amber: to('red') } }),
    ).start();
    return [() => actor.send({ type: 'step' }), () => actor.getSnapshot().value];
  },
};

const stepping = (setUp) => async () => {
  const [step, stateNow] = await setUp();
  return (count) => {
    for (let i = 0; i < count; i++) step();
    return stateNow();
  };
};

export const machines = () => [
  {
    id: 'event',
    section: 'fire',
    processes: 5,
    title: 'One event, on an unwatched object',
    contestants: Object.fromEntries(
      Object.entries(contestants).map(([name, setUp]) => [name, stepping(setUp)]),
    ),
  },
];
