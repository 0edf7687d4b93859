// Fails unless the PostgreSQL tests ran, and nothing was skipped.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';

const report = JSON.parse(readFileSync(process.argv[2], 'utf8'));
const tests = report.testResults.flatMap((file) => file.assertionResults);
const onPostgres = tests.filter((test) => test.ancestorTitles.includes('PostgreSQL'));

assert.ok(onPostgres.length > 0, 'No test ran on PostgreSQL.');
assert.deepEqual(
  tests.filter((test) => test.status !== 'passed').map((test) => test.fullName),
  [],
);
console.log(`${onPostgres.length} of the tests ran on PostgreSQL`);
console.log(`${report.numPassedTests} passed, ${report.numFailedTests} failed`);
