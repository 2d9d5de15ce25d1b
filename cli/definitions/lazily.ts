/** An action whose code is loaded only when it runs. */
export function lazily<Args extends unknown[]>(
  load: () => Promise<{ run(...args: Args): Promise<void> | void }>,
): (...args: Args) => Promise<void> {
  return async (...args) => (await load()).run(...args);
}
