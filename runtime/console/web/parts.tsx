/** Small things that several panels use. @module */
import type { ComponentChild, ComponentChildren } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { Client } from "./client.ts";

/** A time below this, in seconds, is on the virtual clock and not a date. */
const EARLIEST_DATE = 1e9;

export function formatTime(time: number): string {
  return time < EARLIEST_DATE ? `${time.toFixed(2)} s` : new Date(time * 1000).toTimeString().slice(0, 8);
}

export function formatRate(hertz: number): string {
  return hertz >= 1000
    ? `${(hertz / 1000).toFixed(1)} kHz`
    : `${hertz.toFixed(hertz >= 9.5 || hertz === 0 ? 0 : 1)} Hz`;
}

/** A button that opens a list, which closes on a press elsewhere or on one of its buttons. */
export function Dropdown({ label, children }: { label: string; children: ComponentChildren }): ComponentChild {
  const [open, setOpen] = useState(false), root = useRef<HTMLDivElement>(null);
  useEffect(() => {
    const close = ({ target }: Event): void => void (root.current!.contains(target as Node) || setOpen(false));
    addEventListener("pointerdown", close);
    return () => removeEventListener("pointerdown", close);
  }, []);
  return (
    <div class="dropdown" ref={root}>
      <button type="button" aria-expanded={open} onClick={() => setOpen(!open)}>{label}</button>
      {open && (
        <div class="list" onClick={({ target }) => target instanceof HTMLButtonElement && setOpen(false)}>
          {children}
        </div>
      )}
    </div>
  );
}

/** A heading that unfolds. What is in it exists only while it is open. */
export function Fold(
  props: { title: string; note?: string; open?: boolean; children: ComponentChildren },
): ComponentChild {
  const [open, setOpen] = useState(props.open ?? false);
  return (
    <details open={open} onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>
        <span>{props.title}</span> <small>{props.note}</small>
      </summary>
      {open && props.children}
    </details>
  );
}

/**
 * Runs a command now and, given a `period` in seconds, again after each answer. `keys` make it start afresh. With `keep`,
 * the last value for the same arguments outlasts an error, so that a form does not vanish while its actor restarts.
 * There is neither a value nor an error until the first answer to these arguments has come.
 */
export function useAnswer<Value>(
  client: Client,
  command: string,
  args: Record<string, unknown>,
  { period, keys = [], keep }: { period?: number; keys?: unknown[]; keep?: boolean } = {},
): { value?: Value; error?: string } {
  const [answer, setAnswer] = useState<{ value?: Value; error?: string; asked?: string }>({});
  const asked = JSON.stringify(args);
  useEffect(() => {
    let wanted = true;
    (async () => {
      do {
        const next = await client.run<Value>(command, args).then(
          (value) => ({ value }),
          ({ message }) => ({ error: message }),
        );
        if (wanted) {
          setAnswer((last) => ({ value: keep && last.asked === asked ? last.value : undefined, ...next, asked }));
        }
        await new Promise((resolve) => setTimeout(resolve, 1000 * (period ?? 0)));
      } while (wanted && period);
    })();
    return () => void (wanted = false);
  }, [command, asked, client.access, ...keys]);
  return answer.asked === asked ? answer : {};
}
