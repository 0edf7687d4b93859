import { fileURLToPath } from 'node:url';
import { context } from 'esbuild';

/** Builds the page on each request, and serves it to this machine only. */
export async function serve(port) {
  const build = await context({
    absWorkingDir: import.meta.dirname,
    entryPoints: ['src/main.tsx', 'src/table-page.tsx', 'src/booking-page.tsx'],
    // volute is linked, and would otherwise bring the React of its own folder as a second copy.
    alias: { react: 'react' },
    outdir: 'public/build',
    bundle: true,
    format: 'esm',
    write: false,
    logOverride: { 'ignored-bare-import': 'silent' },
  });
  const server = await build.serve({ host: '127.0.0.1', port, servedir: 'public' });
  return { url: `http://127.0.0.1:${server.port}`, close: () => build.dispose() };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) console.log(`Open ${(await serve()).url}`);
