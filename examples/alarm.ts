import { bufferTime, debounceTime, filter } from 'rxjs';
import { createEngine, gt } from 'volute';

class Sensor {
  celsius = 70;
  isAlarmed = false;

  constructor(readonly place: string) {}
}

const engine = createEngine();
const boiler = engine.watch(new Sensor('boiler'));
const readings = engine.when(Sensor).when('celsius');

// One spike is noise. Three hot readings in a window of 200 ms raise the alarm.
readings
  .when({ celsius: gt(90) })
  .changes$.pipe(
    bufferTime(200),
    filter((hot) => hot.length >= 3),
  )
  .subscribe((hot) => {
    boiler.isAlarmed = true;
    const average = hot.reduce((sum, { value }) => sum + value, 0) / hot.length;
    console.log(`ALARM ${boiler.place}: ${hot.length} readings average ${average}`);
  });

// The alarm ends when the readings have come to rest at a safe value.
readings
  .when({ isAlarmed: true })
  .changes$.pipe(
    debounceTime(50),
    filter(({ value }) => value <= 90),
  )
  .subscribe(({ object }) => {
    object.isAlarmed = false;
    console.log(`${object.place} is back to normal`);
  });

for (const burst of [
  [95, 72],
  [91, 93, 95],
  [85, 80, 75],
]) {
  for (const celsius of burst) boiler.celsius = celsius;
  await new Promise((resolve) => setTimeout(resolve, 300));
}
engine.dispose();
