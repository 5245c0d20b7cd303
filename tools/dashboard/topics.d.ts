// What the page reads of the topics; docs/schemas has the rest. What an older controller lacks is optional.
declare const mqtt: typeof import("mqtt").default;

type Reading = number | null | undefined;
type ByName<T> = Record<string, T>;
type Steps = { start: string; hours: number }[];
type Band = { p10: number[]; p50: number[]; p90: number[] };
type Units = { power: string; kw: number; energy: string; kwh: number };
type PowerRange = { carrier: string; min: number; max: number };
type PartRanges = { setpoint?: PowerRange; second_setpoint?: PowerRange };

interface Unit extends PartRanges {
  carrier: string;
  machines: string[];
  passive?: boolean;
  takes_setpoint?: boolean;
  min_up_s?: number;
  min_down_s?: number;
  parts?: ByName<PartRanges>;
}

interface StorageRating {
  carrier: string;
  capacity: number;
  max_charge: number;
  max_discharge: number;
  min_soc: number;
  max_soc: number;
  passive?: boolean;
}

interface Site {
  name: string;
  currency: string;
  timezone: string;
  period_s: number;
  allow_commands: boolean;
  carriers: string[];
  display_units?: ByName<Units>;
  networks: ByName<{ carrier: string; max_import?: Reading }>;
  loads: ByName<{ carrier: string; can_shed?: boolean }>;
  renewables: ByName<{ carrier: string; max_power?: Reading; can_limit?: boolean }>;
  storages: ByName<StorageRating>;
  units: ByName<Unit>;
}

interface PartState {
  output?: Reading;
  setpoint?: Reading;
  second_output?: Reading;
  second_setpoint?: Reading;
  mode?: string;
}

interface MachineState extends PartState {
  running: boolean | null;
  run: boolean | null;
  flow: ByName<Reading>;
  metered?: ByName<Reading>;
  reason: string;
  derated_to?: number;
  parts?: ByName<PartState>;
}

interface NetworkState {
  power: Reading;
  expected?: number;
  buy: Reading;
  bill?: Reading;
  peak?: Reading;
  peaks?: { name: string; billed: Reading; active: boolean }[];
  max_import?: Reading;
  max_export?: Reading;
  connected?: boolean;
}

type CommandInForce = { id: string; kind: string; asset: string; value: Reading; from: string; until: string };

interface State {
  time: string;
  mode: string;
  networks: ByName<NetworkState>;
  loads: ByName<{ power: Reading; shed?: boolean }>;
  renewables: ByName<{ power: Reading; limit?: Reading; reason: string }>;
  storages: ByName<{ soc: Reading; power: Reading; setpoint: Reading; max_discharge?: number; reason: string }>;
  units: ByName<MachineState[]>;
  commands: CommandInForce[];
  totals: Record<"today" | "month", { cost: number; co2_kg: number }>;
}

type PlannedPart = { output?: number[]; second_output?: number[]; mode?: (string | null)[] };

interface Plan {
  steps: Steps;
  networks: ByName<{ import: number[]; export: number[]; buy: number[] }>;
  loads: ByName<{ power: number[] }>;
  renewables: ByName<{ used: number[] }>;
  storages: ByName<{ power: number[]; soc: number[] }>;
  units: ByName<(PlannedPart & { on: number[]; flow: ByName<number[]> })[]>;
}

type Alarm = { code: string; subject: string; severity: string; since: string; message: string; acknowledged: boolean };
type LoggedEvent = { time: string; level: string; message: string; kind?: string; subject?: string; by?: string };
type QuarterRecord = { start: string; means: ByName<number> };
type Change = { time: string; machine: string; action: "start" | "stop"; reason: string };

interface Period {
  cost: number;
  bill?: Reading;
  co2_kg: number;
  hours: number;
  networks: ByName<{ import: Reading; export: Reading; peak: Reading }>;
  saving: Reading;
  saving_kind: "predicted" | "achieved" | null;
}

interface Topics {
  status?: string;
  site?: Site;
  state?: State;
  plan?: Plan;
  forecast?: { steps: Steps; loads: ByName<Band>; renewables: ByName<Band> };
  history?: QuarterRecord[];
  alarms?: Alarm[];
  solver?: { time: string; seconds: Reading; failure: string | null };
  schedule?: { changes: Change[] };
  periods?: { days: (Period & { date: string })[]; months: (Period & { month: string })[] };
  events?: LoggedEvent[];
  /** The messages on `event` since the page was opened. */
  heardEvents?: LoggedEvent[];
}

type Command = ByName<string | number | boolean>;
