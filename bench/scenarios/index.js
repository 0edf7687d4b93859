import { access } from './access.js';
import { conclusions } from './conclusions.js';
import { decisions } from './decisions.js';
import { facts } from './facts.js';
import { growth } from './growth.js';
import { jobs } from './jobs.js';
import { machines } from './machines.js';
import { mixed } from './mixed.js';
import { stored } from './stored.js';
import { tables } from './tables.js';
import { time } from './time.js';
import { writes } from './writes.js';

export const scenarios = (isTiny) =>
  [
    writes,
    conclusions,
    decisions,
    tables,
    facts,
    machines,
    time,
    access,
    mixed,
    growth,
    stored,
    jobs,
  ].flatMap((group) => group(isTiny));
