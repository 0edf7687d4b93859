import PgBoss from 'pg-boss';
import { createJobs } from 'volute/sql';

/** Migrated jobs for a place that `connect` has opened. On PostgreSQL, pg-boss has its tables in the place's schema. */
export async function openJobs(db, { url, schema }, options = {}) {
  const settings = { connectionString: url, schema, maintenanceIntervalSeconds: 1, schedule: false };
  const boss = url && (await new PgBoss(settings).on('error', () => {}).start());
  const jobs = createJobs(db, { boss, ...options });
  await jobs.migrate();
  return { jobs, boss, close: () => boss?.stop({ graceful: false }) };
}
