// What the files of the page hand to each other.

/** What a page is drawn from. `part` is the end of its address, such as "heat" in #energy/heat. */
interface RecordView {
  site: Site;
  topics: Topics;
  part: string;
}

/** `now` is the controller's time, and `locked` is true while the data is not live. */
interface View extends RecordView {
  state: State;
  now: number;
  locked: boolean;
}

/** A span of time with its record or its step of the plan. The open quarter hour has neither. */
interface Slot {
  from: number;
  to: number;
  record?: QuarterRecord;
  plan?: Plan;
  step?: number;
}

/** A quantity now, in a record of the history and in a step of the plan. */
interface Series {
  name: string;
  colour: string;
  now: Reading;
  past: (means: ByName<number>) => Reading;
  planned: (plan: Plan, step: number) => Reading;
}

/** One machine of a unit. `index` counts from 0. */
interface Machine {
  name: string;
  unitName: string;
  unit: Unit;
  index: number;
  state: MachineState;
}

/** A command as the user typed it. `value` is in the unit that the form showed, and a missing `from` means now. */
interface Draft {
  asset: string;
  value: number;
  units: Units;
  from?: number;
  spanMs?: number;
}

/** What a confirmation says. A problem forbids the command, and a warning asks for a second step. */
interface Review {
  question: string;
  facts?: [label: string, text: string][];
  effects?: string[];
  warnings?: string[];
  problems?: string[];
  worksInShadow?: boolean;
}

/** One thing that an operator can ask for. */
interface Action {
  title: string;
  /** The label of its list of assets, and their names. It is not offered if there are none. */
  choice?: { label: string; names: (site: Site) => string[]; text?: (name: string) => string };
  /** Its number: a power of the carrier that this returns, or a percentage without `carrier`. */
  value?: {
    label: string;
    carrier?: (site: Site, asset: string) => string | undefined;
    hint: (view: View, asset: string) => string;
  };
  span?: { label: string; optional?: boolean };
  canWait?: boolean;
  review: (view: View, draft: Draft) => Review;
  command: (draft: Draft, now: number) => Command;
}
