class Light {
  level = 0;
  colour = 'red';
}

/** `watch` makes a light whose changes of level reach `hear`, synchronously. */
const writing = (watch) => async () => {
  let sum = 0;
  const light = await watch((level) => {
    sum = (sum + level) | 0;
  });
  return (count) => {
    for (let i = 0; i < count; i++) light.level = 1 + (i & 255);
    return sum;
  };
};

const withVolute = (addOthers = () => {}) =>
  writing(async (hear) => {
    const volute = await import('volute');
    const engine = volute.createEngine();
    addOthers(engine, volute);
    engine
      .when(Light)
      .when('level')
      .do(({ value }) => hear(value));
    return engine.watch(new Light());
  });

const peers = {
  'bare Proxy': writing((hear) => {
    const set = (target, key, value) => {
      target[key] = value;
      if (key === 'level') hear(value);
      return true;
    };
    return new Proxy(new Light(), { set });
  }),
  'MobX observe': writing(async (hear) => {
    const { configure, makeAutoObservable, observe } = await import('mobx');
    configure({ enforceActions: 'never' });
    const light = makeAutoObservable(new Light());
    observe(light, 'level', ({ newValue }) => hear(newValue));
    return light;
  }),
  'MobX reaction': writing(async (hear) => {
    const { configure, makeAutoObservable, reaction } = await import('mobx');
    configure({ enforceActions: 'never' });
    const light = makeAutoObservable(new Light());
    reaction(() => light.level, hear);
    return light;
  }),
  'on-change': writing(async (hear) => {
    const { default: onChange } = await import('on-change');
    return onChange(new Light(), (path, value) => path === 'level' && hear(value));
  }),
  valtio: writing(async (hear) => {
    const light = (await import('valtio/vanilla')).proxy(new Light());
    (await import('valtio/vanilla/utils')).subscribeKey(light, 'level', hear, true);
    return light;
  }),
  'Vue watch': writing(async (hear) => {
    const { reactive, watch } = await import('@vue/reactivity');
    const light = reactive(new Light());
    watch(() => light.level, hear);
    return light;
  }),
};

const OTHER_RULES = {
  class: (engine) => engine.when(class {}).when('level'),
  attribute: (engine, i) => engine.when(Light).when(`other${i}`),
  'new value': (engine, i, { any, transition }) =>
    engine
      .when(Light)
      .when('level')
      .when(transition(any, -1 - i)),
  state: (engine, i) => engine.when(Light).when({ colour: `other${i}` }),
};

export function writes(isTiny) {
  const among = (count, scopeFor) =>
    withVolute((engine, volute) => {
      for (let i = 0; i < count; i++) scopeFor(engine, i, volute).do(() => process.exit(1));
    });
  return [
    {
      id: 'write-one',
      section: 'write',
      processes: 5,
      title: 'One write, one matching rule',
      contestants: { volute: withVolute(), ...peers },
    },
    ...Object.entries(OTHER_RULES).map(([kind, scopeFor]) => ({
      id: `write-among-${kind}`,
      section: 'among',
      processes: 5,
      title: `The others need another ${kind}`,
      contestants: {
        '10 other rules': among(10, scopeFor),
        '10,000 other rules': among(isTiny ? 20 : 10_000, scopeFor),
      },
    })),
  ];
}
