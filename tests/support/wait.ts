export const sleep = (seconds) => new Promise((resolve) => setTimeout(resolve, seconds * 1000));

/**
 * Polls until `condition` gives something truthy, and returns that. It looks less often the longer it has waited, since
 * some conditions are dear. The limit only keeps a broken test from hanging.
 */
export async function until(condition, limit = 60) {
  const start = performance.now(), waited = () => (performance.now() - start) / 1000;
  for (; waited() < limit; await sleep(Math.min(0.005 + waited() / 20, 0.05))) {
    const result = await condition();
    if (result) return result;
  }
  throw new Error(`Still false after ${limit} s: ${condition}`);
}
