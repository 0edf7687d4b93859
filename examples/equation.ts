import { createEngine } from 'volute';

class Journey {
  km = 100;
  hours = 2;
  kph = 50;

  toString(): string {
    return `${this.km} km in ${this.hours} h at ${this.kph} km/h`;
  }
}

const engine = createEngine();

// Each rule solves for one unknown. Quiet writes keep the two from answering each other.
engine.when(Journey).nest((journey) => {
  journey
    .when('km', 'hours')
    .do(({ object }) => engine.setQuietly(object, { kph: object.km / object.hours }));
  journey.when('kph').do(({ object }) => engine.setQuietly(object, { hours: object.km / object.kph }));
});

const journey = engine.watch(new Journey());
journey.km = 240;
console.log(String(journey));
journey.kph = 80;
console.log(String(journey));
journey.hours = 4;
console.log(String(journey));
