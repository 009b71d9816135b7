/** What `work` gives, or nothing if that takes more seconds of wall time. It is for waits on what is outside the system. */
export function unlessLate<T>(seconds: number, work: Promise<T>): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => resolve(undefined), 1000 * seconds);
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
