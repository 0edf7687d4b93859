#!/usr/bin/env node
import { main } from './main';

// A write that fails is reported to the code that made it.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
void main(process.argv.slice(2), process).then((code) => {
  process.exitCode = code;
});
