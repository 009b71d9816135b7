import { InputError, suggest, z } from "shinar";

type Optional = z.ZodType & { unwrap(): z.ZodType };

/** Any of a mapper's settings, with no defaults. */
export function presetOf<Settings extends z.ZodObject>(settings: Settings): z.ZodType<Partial<z.output<Settings>>> {
  const entries = Object.entries(settings.shape as Record<string, Optional>);
  const shape = Object.fromEntries(entries.map(([name, schema]) => [name, schema.unwrap().optional()]));
  return z.strictObject(shape) as z.ZodType as z.ZodType<Partial<z.output<Settings>>>;
}

/** Checks a new value for one setting. `isLocked` says that the mapper is open, and could not take up this one. */
export function checkChange<Settings extends z.ZodObject>(
  settings: Settings,
  { name, value }: { name: string; value: unknown },
  isLocked: boolean,
): Partial<z.output<Settings>> {
  if (!Object.hasOwn(settings.shape, name)) {
    throw new InputError(`There is no property "${name}".${suggest(name, Object.keys(settings.shape))}`);
  }
  if (isLocked) throw new InputError(`Cannot set "${name}" while open. Call close first.`);
  const { data, error } = presetOf(settings).safeParse({ [name]: value });
  if (data) return data;
  throw new InputError(`Cannot set "${name}" to ${JSON.stringify(value)}. ${error!.issues[0].message}.`);
}
