import { formatDuration } from "../../model/units-of-measure.js";
import type { PersonWait } from "../timing/person.js";

/** A loader needs a few seconds for its own work and its menu's usual countdown. */
const LEAST_NOTABLE_LOADER_SECONDS = 10;

/** Null where nothing suggests that the boot waited for anybody. */
export function waitsSentence(waits: PersonWait[], total: number | null): string | null {
  const loader = waits.find(({ what, certain }) => what === "menu" && !certain);
  const shown = waits.filter((wait) => wait !== loader);
  const sentences = [
    ...(shown.length > 0 ? personSentences(shown, total) : []),
    ...(loader && loader.duration >= LEAST_NOTABLE_LOADER_SECONDS
      ? [`The loader's ${formatDuration(loader.duration)} may include a wait in its menu.`]
      : []),
  ];
  return sentences.length > 0 ? sentences.join(" ") : null;
}

function personSentences(waits: PersonWait[], total: number | null): string[] {
  const parts = waits.map(({ what, subject, duration, certain }) => {
    const passphrase = `${certain ? "" : "perhaps "}typing a passphrase${subject === null ? "" : ` for ${subject}`}`;
    return `${formatDuration(duration)} ${what === "passphrase" ? passphrase : "in the boot menu"}`;
  });
  const lead = waits.some(({ certain }) => certain) ? "Waiting for a person" : "May have waited for a person";
  const listed = `${lead}: ${parts.join("; ")}.`;
  if (total === null) return [listed];
  const own = formatDuration(Math.max(0, total - waits.reduce((sum, { duration }) => sum + duration, 0)));
  return [
    listed,
    `The machine's own time ${waits.every(({ certain }) => certain) ? "is" : "would then be"} ${own}.`,
  ];
}
