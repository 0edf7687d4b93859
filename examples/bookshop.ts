import { becomes, between, createEngine, gt, within } from 'volute';

class Stocked {
  copies = 0;
  discontinued = false;
  state = 'sold out';

  constructor(readonly title: string) {}
}
class Book extends Stocked {}
class Magazine extends Stocked {}

// A module works too: import * as Bookshop from './bookshop-models';
const Bookshop = { Book, Magazine };

const engine = createEngine();

engine.when(within(Bookshop)).nest((item) => {
  item.when(becomes({ copies: 0, discontinued: false })).do(({ object, afterCommit }) => {
    afterCommit(() => console.log(`reorder ${object.title}`));
  });
  item.when('copies', 'discontinued').nest((stock) => {
    stock.when({ copies: gt(3) }).do(({ object }) => {
      object.state = 'in stock';
    });
    stock.when({ copies: between(1, 3) }).do(({ object }) => {
      object.state = 'running low';
    });
    stock.when({ copies: 0 }).do(({ object }) => {
      object.state = object.discontinued ? 'out of print' : 'sold out';
    });
  });
});

engine
  .when(within(Bookshop))
  .when('state')
  .changes$.subscribe(({ object, value }) => console.log(`${object.title}: ${value}`));

const atlas = engine.watch(new Book('Road Atlas'));
const monthly = engine.watch(new Magazine('Garden Monthly'));
atlas.copies = 10;
monthly.copies = 2;
atlas.copies = 0;
atlas.discontinued = true;
