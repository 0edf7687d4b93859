const CITIES: Record<string, string> = { '0150': 'Oslo', 5003: 'Bergen', 7010: 'Trondheim', 9008: 'Tromsø' };

/** Stands in for a request to a server. It is slowest for Oslo, so that answers can come out of order. */
export function findCity(postcode: string, signal: AbortSignal): Promise<string | null> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const timer = setTimeout(() => resolve(CITIES[postcode] ?? null), postcode === '0150' ? 1200 : 400);
    signal.addEventListener('abort', () => {
      clearTimeout(timer);
      reject(signal.reason);
    });
  });
}
