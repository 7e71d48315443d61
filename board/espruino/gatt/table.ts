// The service's entry in Espruino's GATT table, beside those of the maker.

import { CONTROL, FROM_BOARD, Gatt, SERVICE, TO_BOARD } from "./wire";

export type OnWrite = (event: EspruinoWrite) => void;

/** Espruino says nothing of a notification that it has no buffer for. */
export interface Notifier {
  /** Returns false if Espruino refuses. */
  send(value: EspruinoBytes): boolean;
  /** The quick way: set this one's value, and call `update`, which may throw. */
  change: EspruinoCharacteristic;
  update(): void;
}

export function makeNotifier(): Notifier {
  const change: EspruinoCharacteristic = { notify: true };
  const services: EspruinoServices = {};
  (services[SERVICE] = {} as EspruinoService)[FROM_BOARD] = change;
  const update = NRF.updateServices.bind(NRF, services);

  function send(value: EspruinoBytes): boolean {
    change.value = value;
    try {
      update();
      return true;
    } catch (_refused) {
      return false;
    }
  }

  return { send, change, update };
}

/** What `NRF.setServices` was last given. Each call replaces all services. */
function currentServices(): EspruinoServices {
  return global["\xff"].BLE_SVC_D || {};
}

/** The maker's object is left as it is. */
function setService(service?: EspruinoService): void {
  const services = Object.assign({} as EspruinoServices, currentServices());
  if (service) services[SERVICE] = service;
  else delete services[SERVICE];
  NRF.setServices(services, global["\xff"].BLE_SVC_O);
}

function describeService(): EspruinoService {
  // `NRF.setSecurity` guards only the console's service. Ours asks for as much.
  const { passkey, encryptUart } = global["\xff"].BLE_SEC || ({} as EspruinoSecurity);
  const access: EspruinoAccess = { encrypted: !!(passkey || encryptUart), mitm: !!passkey };
  const security: EspruinoCharacteristic["security"] = { read: access, write: access };
  const maxLen = Gatt.MostValue;
  const service: EspruinoService = {};
  service[FROM_BOARD] = { notify: true, maxLen, security };
  // Espruino never lets go of an `onWrite`. It takes a list too, and that can be emptied.
  service[TO_BOARD] = { writable: true, maxLen, security, onWrite: [] };
  service[CONTROL] = { writable: true, maxLen: Gatt.LeastValue, security, onWrite: [] };
  return service;
}

/** Adds the service, unless it is there, and has these two hear its writes. */
export function addService(onData: OnWrite, onControl: OnWrite): EspruinoService {
  const present = currentServices()[SERVICE];
  const service = present || describeService();
  service[TO_BOARD].onWrite![0] = onData;
  service[CONTROL].onWrite![0] = onControl;
  if (!present) setService(service);
  return service;
}

/** During a connection it only falls silent: a change would stop the maker's own notifications. */
export function removeService(service: EspruinoService): void {
  service[TO_BOARD].onWrite!.pop();
  service[CONTROL].onWrite!.pop();
  if (currentServices()[SERVICE] && !NRF.getSecurityStatus().connected) setService();
}
