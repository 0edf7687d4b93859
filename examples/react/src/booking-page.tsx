import { StrictMode, type SubmitEvent, useRef, useState } from 'react';
import { flushSync } from 'react-dom';
import { createRoot } from 'react-dom/client';
import type { Why } from 'volute';
import { useFailures, useSnapshot } from 'volute/react';
import { Field } from './field';
import { type Booking, type Hotel, openHotel, ROOMS } from './hotel';

const euros = new Intl.NumberFormat('en', { style: 'currency', currency: 'EUR' });

function Rooms({ form }: Pick<Hotel, 'form'>) {
  const { room } = useSnapshot(form);
  return (
    <fieldset className="rooms">
      <legend>Room</legend>
      {Object.entries(ROOMS).map(([name, { rate, beds }]) => (
        <label key={name}>
          <input
            type="radio"
            name="room"
            checked={room === name}
            onChange={() => {
              form.room = name as Booking['room'];
            }}
          />
          <span>
            <strong>{name}</strong>
            <small>
              €{rate} a night, sleeps {beds}
            </small>
          </span>
        </label>
      ))}
    </fieldset>
  );
}

/** What the total was worked out from: each value with the rule that gave it, and the rules that do not hold. */
function WhyThisPrice({ why }: { why: Why }) {
  return (
    <details>
      <summary>Why this price?</summary>
      <dl>
        {why.because.map(({ path, value, rule, lost }) => (
          <div key={path}>
            <dt>{path}</dt>
            <dd>
              {rule}
              {lost
                .filter(({ holds }) => !holds)
                .map((loser) => (
                  <small key={loser.rule}>
                    Not {loser.rule}: {loser.unmet.join('; ')}
                  </small>
                ))}
            </dd>
            <dd>{value}</dd>
          </div>
        ))}
      </dl>
      <small>The total is {why.rule}.</small>
    </details>
  );
}

function Hold({
  form,
  holdRoom,
  message,
}: Pick<Hotel, 'form' | 'holdRoom'> & { message: string | undefined }) {
  const { hold, room, secondsLeft } = useSnapshot(form);
  const texts = {
    none: 'The room is not held yet.',
    held: `The ${room} is held for you.`,
    expired: 'Your hold has expired.',
  };
  return (
    <div className={`hold ${hold}`}>
      <div className="line">
        <p id="hold" aria-live="polite" className={message && 'no'}>
          {hold === 'none' ? (message ?? texts.none) : texts[hold]}
        </p>
        {hold === 'held' && (
          <strong role="timer" aria-label="Time left">
            {Math.floor(secondsLeft / 60)}:{String(secondsLeft % 60).padStart(2, '0')}
          </strong>
        )}
      </div>
      <button type="button" aria-describedby="hold" data-failed={message !== undefined} onClick={holdRoom}>
        Hold for 2 minutes
      </button>
    </div>
  );
}

function BookingForm({ engine, form, history, undo, redo, holdRoom }: Hotel) {
  const booking = useSnapshot(form);
  const failures = useFailures(form);
  const [visited, setVisited] = useState<ReadonlySet<string>>(new Set());
  const [sent, setSent] = useState<typeof booking>();
  const addButton = useRef<HTMLButtonElement>(null);

  const failureAt = (path: string) => failures.find((failure) => failure.path === path)?.message;
  /** A field that nobody has been in yet is not marked until the form is sent. */
  const messageAt = (path: string) => (visited.has(path) ? failureAt(path) : undefined);
  const field = (path: string) => ({
    message: messageAt(path),
    onBlur: () => setVisited(new Set(visited).add(path)),
  });
  const isLookingUp = failureAt('city') !== undefined && booking.city === undefined;
  const crowding = failureAt('guests.length');

  function send(event: SubmitEvent<HTMLFormElement>) {
    event.preventDefault();
    flushSync(() => setVisited(new Set([...visited, ...failures.map(({ path }) => path)])));
    event.currentTarget.querySelector<HTMLElement>('[aria-invalid=true], [data-failed=true]')?.focus();
    setSent(failures.length === 0 ? booking : undefined);
  }

  return (
    <form noValidate onSubmit={send} aria-label="Booking">
      <section aria-label="Your stay">
        <Rooms form={form} />
        <div className="pair">
          <Field
            label="Nights"
            type="number"
            min={1}
            max={28}
            value={Number.isNaN(booking.nights) ? '' : booking.nights}
            onChange={({ target }) => {
              form.nights = target.valueAsNumber;
            }}
            message={failureAt('nights')}
            hint="5% off from 3"
          />
          <Field
            label="Your postcode"
            inputMode="numeric"
            autoComplete="postal-code"
            value={booking.postcode}
            onChange={({ target }) => {
              form.postcode = target.value;
            }}
            {...field('postcode')}
            message={messageAt('postcode') ?? (booking.city === null ? failureAt('city') : messageAt('city'))}
            hint={isLookingUp ? 'Looking it up…' : (booking.city ?? 'Try 0150 or 5003')}
          />
        </div>
        <fieldset>
          <legend className="unseen">Guests</legend>
          {booking.guests.map(({ name }, i) => (
            <Field
              key={i}
              label={`Guest ${i + 1}`}
              autoComplete={i === 0 ? 'name' : 'off'}
              value={name}
              onChange={({ target }) => {
                form.guests[i].name = target.value;
              }}
              {...field(`guests.${i}.name`)}
              action={
                i > 0 && (
                  <button
                    type="button"
                    aria-label={`Remove guest ${i + 1}`}
                    onClick={() => {
                      form.guests.splice(i, 1);
                      addButton.current?.focus();
                    }}
                  >
                    Remove
                  </button>
                )
              }
            />
          ))}
          <div className="line">
            <button
              ref={addButton}
              type="button"
              aria-describedby="crowding"
              data-failed={crowding !== undefined}
              onClick={() => form.guests.push({ name: '' })}
            >
              Add a guest
            </button>
            <small id="crowding" className="no" aria-live="polite">
              {crowding}
            </small>
          </div>
        </fieldset>
        <label>
          <input
            type="checkbox"
            checked={booking.breakfast}
            onChange={({ target }) => {
              form.breakfast = target.checked;
            }}
          />
          Breakfast, €12 a guest each night
        </label>
        <div className="buttons">
          {/* A button that became disabled would drop the keyboard's focus. */}
          <button type="button" aria-disabled={!history.canUndo} onClick={undo}>
            Undo
          </button>
          <button type="button" aria-disabled={!history.canRedo} onClick={redo}>
            Redo
          </button>
        </div>
      </section>
      <section aria-label="Price">
        <div className="verdict">
          <label htmlFor="total">Total</label>
          <output id="total">{booking.total === null ? '–' : euros.format(booking.total)}</output>
        </div>
        <WhyThisPrice why={engine.why(form, 'total')} />
        <Hold form={form} holdRoom={holdRoom} message={messageAt('hold')} />
        <button type="submit">Book</button>
        <p aria-live="polite" className="yes">
          {sent &&
            `Booked: the ${sent.room} for ${sent.guests[0].name} of ${sent.city}, at ${euros.format(sent.total ?? 0)}.`}
        </p>
      </section>
    </form>
  );
}

const root = document.getElementById('app');
if (root) {
  createRoot(root).render(
    <StrictMode>
      <header>
        <h1>Book a stay</h1>
        <p>
          Rules work out the price and check each field as you type. Nothing is sent anywhere. See also the{' '}
          <a href="./">diagnosis</a> and a <a href="table.html">decision table</a>.
        </p>
      </header>
      <BookingForm {...openHotel()} />
    </StrictMode>,
  );
}
