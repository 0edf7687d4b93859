import { VirtualTimeScheduler } from 'rxjs';
import { createEngine, lt, now } from 'volute';
import { defineMachine } from 'volute/machine';

const MINUTE = 60_000;
const MINUTES_TO_RESPOND = { urgent: 30, normal: 240 };

// A real help desk leaves the scheduler out, and runs on the real clock.
const scheduler = new VirtualTimeScheduler();
const engine = createEngine({ scheduler });

class Ticket {
  status = 'new';
  readonly openedAt = engine.now();
  respondBy = 0;
  isLate = false;
  team = 'first line';

  constructor(
    readonly subject: string,
    public priority: keyof typeof MINUTES_TO_RESPOND,
  ) {}
}

const log = (ticket: Ticket, text: string) =>
  console.log(`${Math.floor(engine.now() / MINUTE)} min, ${ticket.subject}: ${text}`);

const workflow = defineMachine(Ticket, {
  attribute: 'status',
  states: { new: {}, answered: { timeout: { after: '2d', event: 'close' } }, closed: {} },
  events: {
    answer: { from: 'new', to: 'answered' },
    close: {
      from: 'answered',
      to: 'closed',
      afterCommit: ({ object }) => log(object, 'closed for lack of a reply'),
    },
  },
});
workflow.attach(engine);

const tickets = engine.when(Ticket);
tickets.conclude({ respondBy: ({ openedAt, priority }) => openedAt + MINUTES_TO_RESPOND[priority] * MINUTE });
tickets
  .when({ status: 'new', respondBy: lt(now()) })
  .conclude({ isLate: true }, { name: 'no response in time' });

const neglected = tickets.when({ isLate: true }).for('15m');
neglected.conclude({ team: 'second line' }, { name: 'escalation' });
neglected.do(({ object, afterCommit }) => afterCommit(() => log(object, `paged the ${object.team}`)));

function wait(minutes: number): void {
  const end = scheduler.frame + minutes * MINUTE;
  scheduler.maxFrames = end;
  scheduler.flush();
  scheduler.frame = end;
}

const outage = engine.watch(new Ticket('Shop is down', 'urgent'));
const question = engine.watch(new Ticket('Change my address', 'normal'));

wait(40);
console.log(String(engine.why(outage, 'team')));
workflow.fire(question, 'answer');
wait(3 * 24 * 60);
