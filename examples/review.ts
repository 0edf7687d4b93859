import { createEngine } from 'volute';
import { defineMachine, type Transition, TransitionError, toMermaid } from 'volute/machine';

class Article {
  state = 'draft';
  publishedAt?: Date;

  constructor(
    readonly author: string,
    public text: string,
  ) {}
}

const review = defineMachine(Article, {
  states: { draft: {}, inReview: {}, accepted: {}, published: { timestamp: true, final: true } },
  events: {
    submit: {
      from: 'draft',
      to: 'inReview',
      if: ({ object }) => object.text.length >= 20,
      message: 'the text is too short',
    },
    accept: {
      from: 'inReview',
      to: 'accepted',
      if: ({ object, args: [reviewer], halt }: Transition<Article, [reviewer: string]>) =>
        reviewer !== object.author || halt('authors cannot review their own work'),
    },
    revise: { from: ['inReview', 'accepted'], to: 'draft' },
    publish: { from: 'accepted', to: 'published' },
  },
  history: true,
});

const engine = createEngine();
review.attach(engine);

// An edit sends the article back to its author.
engine
  .when(Article)
  .when('text')
  .do(({ object }) => review.tryFire(object, 'revise'));

console.log(toMermaid(review));

const article = engine.watch(new Article('writer', 'On snails'));
try {
  review.fire(article, 'submit');
} catch (error) {
  if (error instanceof TransitionError) console.log(error.message);
}
article.text = 'On snails, and the spirals of their shells';
review.fire(article, 'submit');

const selfReview = review.check(article, 'accept', 'writer');
if (!selfReview.ok) console.log(selfReview.reason);
review.fire(article, 'accept', 'editor');
article.state = 'published';

console.log([review.initial, ...review.history(article).map(({ to }) => to)].join(' > '));
