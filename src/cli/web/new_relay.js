// The form that adds a relay.
import { byId, html, write } from "./dom.js";
import { addRelay, schemesFor } from "./relay_changes.js";

const name = /** @type {HTMLInputElement} */ (byId("new-name"));
const address = /** @type {HTMLInputElement} */ (byId("new-address"));
const choice = /** @type {HTMLSelectElement} */ (byId("new-scheme"));
/** @type {Network} */
let latest;
/** @type {Scheme[]} */
let schemes = [];

/**
 * Under Compose and Swarm, each node's host is its own name, and all have one port.
 * @param {string} relay
 */
function usualAddress(relay) {
  const { host, port } = latest.nodes[latest.source];
  return host === latest.source ? `${relay}:${port}` : "";
}

/**
 * @param {Network} network
 * @param {Setup} setup
 */
export function showNewRelay(network, setup) {
  latest = network;
  let number = 1;
  while (`r${number}` in network.nodes) number++;
  name.placeholder = `r${number}`;
  address.placeholder = usualAddress(name.value.trim() || name.placeholder) || "HOST:PORT";
  byId("own-daemon").hidden = setup.starts_relays;
  byId("new-address-label").hidden = setup.starts_relays;
  const fitting = schemesFor(setup.schemes, network.nodes[network.source]);
  if (JSON.stringify(fitting) === JSON.stringify(schemes)) return;
  schemes = fitting;
  choice.replaceChildren(...schemes.map((scheme) => html("option", {}, scheme.name)));
}

/**
 * The testbed would read a dot as part of a key, and a known name as a new form of that node.
 * @param {string} wanted
 */
function faultOf(wanted) {
  if (!/^[a-z0-9][\w-]*$/i.test(wanted))
    return "A name has only letters, digits, '-' and '_', and starts with a letter or a digit.";
  return Object.keys(latest.nodes).includes(wanted)
    ? `The network has a node '${wanted}' already. Choose another name.` : "";
}

/** @param {Actions} actions */
export function watchNewRelay(actions) {
  byId("new-relay").addEventListener("submit", async (event) => {
    event.preventDefault();
    const wanted = name.value.trim() || name.placeholder, button = byId("add-relay");
    write(byId("new-fault"), faultOf(wanted));
    if (faultOf(wanted)) return;
    button.toggleAttribute("disabled", true);
    write(button, `Adding ${wanted}…`);
    const where = address.value.trim() || usualAddress(wanted);
    const added = await actions.submit(
      addRelay(latest, wanted, schemes[choice.selectedIndex], where));
    button.toggleAttribute("disabled", false);
    write(button, "Add the relay");
    if (!added) return;
    name.value = address.value = ""; // eslint-disable-line require-atomic-updates
    actions.chooseNode(wanted);
  });
}
