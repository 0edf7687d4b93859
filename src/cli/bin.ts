#!/usr/bin/env node
import { main } from './main';

// A write that fails is reported to the code that made it.
process.stdout.on('error', () => {});
void main(process.argv.slice(2), process).then((code) => {
  process.exitCode = code;
});
