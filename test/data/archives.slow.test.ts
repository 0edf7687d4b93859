import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { readTable } from 'volute/data';

test('an archive that unpacks past the limit is refused, whatever size it claims', async () => {
  const honest = zipSync({ 'xl/workbook.xml': new Uint8Array(201_000_000).fill(32) }, { level: 1 });
  for (const bytes of [honest, Buffer.from(honest).fill(0, 23, 26)])
    await expect(readTable(bytes)).rejects.toThrow(
      'unpacked size of the workbook in bytes is past the limit',
    );
});
