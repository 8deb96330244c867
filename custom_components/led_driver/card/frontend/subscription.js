// Keeps a copy of what the integration says about a chip, across restarts.

const RETRY_MS = 2000;
const DRIFT_S = 0.001; // How far the two clocks may part between two messages.
const REFUSALS = { not_found: "removed", unauthorized: "forbidden" };
const LIVE = ["chip", "currents", "programs", "notifications"];
const SECTIONS = [...LIVE, "lights", "controls", "palettes", "registers"];

export class Subscription {
  #connection;
  #request;
  #onChange;
  #attempt;
  #unsubscribe;
  #retry;

  /** `onChange` gets the state, and the names of the sections that changed. */
  constructor(connection, request, onChange) {
    this.#connection = connection;
    this.#request = { type: "led_driver/subscribe", ...request };
    this.#onChange = onChange;
    connection.addEventListener("ready", this.#subscribe);
    connection.addEventListener("disconnected", this.#lost);
    if (connection.connected) this.#subscribe();
    else this.#lost();
  }

  close() {
    this.#connection.removeEventListener("ready", this.#subscribe);
    this.#connection.removeEventListener("disconnected", this.#lost);
    this.#unsubscribe?.().catch(() => {});
    this.#forget();
  }

  #forget() {
    clearTimeout(this.#retry);
    this.#attempt = this.#unsubscribe = undefined;
  }

  #lost = () => {
    this.#forget();
    this.#onChange(stateWith("connecting"), LIVE);
  };

  #subscribe = async () => {
    this.#forget();
    const state = (this.#attempt = stateWith("connecting"));
    let first = true;
    const receive = ({ now, ...changes }) => {
      if (this.#attempt !== state) return;
      merge(state, changes);
      // A message can only be late, so the quickest one tells the time best.
      const offset = now - performance.now() / 1000;
      state.clockOffset = first ? offset : Math.max(offset, state.clockOffset - DRIFT_S);
      this.#onChange(state, first ? SECTIONS : Object.keys(changes));
      first = false;
    };
    try {
      // The frontend would subscribe again only once, and after a restart that may be
      // before the integration has loaded.
      const options = { resubscribe: false };
      const stop = await this.#connection.subscribeMessage(receive, this.#request, options);
      if (this.#attempt === state) this.#unsubscribe = stop;
      else await stop();
    } catch (error) {
      if (this.#attempt !== state) return;
      const refusal = REFUSALS[error?.code];
      if (refusal) this.#onChange(stateWith(refusal), SECTIONS);
      else this.#retry = setTimeout(this.#subscribe, RETRY_MS);
    }
  };
}

/** Return the state of a chip of which nothing but a status is known. */
export function stateWith(status) {
  return { ...Object.fromEntries(SECTIONS.map((name) => [name, {}])), chip: { status } };
}

function merge(state, changes) {
  for (const [name, items] of Object.entries(changes)) {
    for (const [key, item] of Object.entries(items)) {
      if (item === null) delete state[name][key];
      else state[name][key] = item;
    }
  }
}
