import { healthyMachine } from "./fake-machine.js";
import { bootId, manager, started, starting, startup } from "./journal.js";

/** After two quick boots, one in which a new unit holds everything up in silence. */
export function slowMachine(unit = "held.service") {
  const quick = [
    ...startup([starting(3, "web.service"), started(4, "web.service")]),
    started(20, "shutdown.target"),
    manager(21, "Shutting down."),
  ];
  return healthyMachine()
    .manager({ Finish: 47 })
    .target(46.9, unit)
    .unit(unit, { from: 5, to: 45 })
    .journal(startup([starting(5, unit), started(45, unit)], { finish: 47 }), {
      [bootId("a")]: quick,
      [bootId("b")]: quick,
    });
}
