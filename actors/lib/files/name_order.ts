/** Orders the names of files as people count: `2.png` before `10.png`, and the stamp `12.25.png` before `12.5.png`. */
export function byNumbers(a: string, b: string): number {
  const stamp = (name: string): number => Number(/^\d+(\.\d+)?(?=\.[a-z])/i.exec(name)?.[0]);
  return stamp(a) - stamp(b) || a.localeCompare(b, "en", { numeric: true }) || Number(a > b) - Number(a < b);
}
