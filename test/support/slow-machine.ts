import { healthyMachine } from "./fake-machine.js";
import { bootId, started, starting, startup } from "./journal.js";

/** After two quick boots, one in which a new unit holds everything up in silence. */
export function slowMachine(unit = "held.service") {
  return healthyMachine()
    .manager({ Finish: 47 })
    .target(46.9, unit)
    .unit(unit, { from: 5, to: 45 })
    .journal(startup([starting(5, unit), started(45, unit)], { finish: 47 }), {
      [bootId("a")]: startup(),
      [bootId("b")]: startup(),
    });
}
