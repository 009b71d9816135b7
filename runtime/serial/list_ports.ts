import { dirname, join } from "node:path";
import { DeviceError } from "./port.ts";
import { attribute, namesIn, targetOf } from "./sysfs.ts";
import { MAC, requireUnix } from "./libc.ts";

/** A serial port of this machine. Only one on USB has more than a path. */
export interface PortInfo {
  path: string;
  serialNumber?: string;
  description?: string;
  /** The USB vendor and product, as `0403:6001`. */
  usbId?: string;
}

/** The serial ports that are attached. `root` is where `/sys` and `/dev` are. */
export function listPorts(root = "/"): PortInfo[] {
  requireUnix();
  const ports = MAC ? macPorts(root) : namesIn(join(root, "sys/class/tty")).flatMap((name) => linuxPort(root, name));
  return ports.sort((a, b) => a.path.localeCompare(b.path, "en", { numeric: true }));
}

/** The ports with this serial number, or else those with these words in their description or id. */
function matchPorts(ports: PortInfo[], wanted: string): PortInfo[] {
  const exact = ports.filter(({ serialNumber }) => serialNumber === wanted);
  if (exact.length > 0) return exact;
  return ports.filter(({ description = "", usbId = "" }) =>
    `${description} ${usbId}`.toLowerCase().includes(wanted.toLowerCase())
  );
}

function linuxPort(root: string, name: string): PortInfo[] {
  const entry = join(root, "sys/class/tty", name), path = join(root, "dev", name);
  const device = targetOf(join(entry, "device"));
  // The kernel reserves names for UARTs that are not there, and gives them the type 0.
  if (!device || attribute(entry, "type") === "0") return [];
  for (let usb = device; usb !== dirname(usb); usb = dirname(usb)) {
    const vendor = attribute(usb, "idVendor");
    if (!vendor) continue;
    const description = [attribute(usb, "manufacturer"), attribute(usb, "product")].filter(Boolean).join(" ");
    const usbId = `${vendor}:${attribute(usb, "idProduct")}`;
    return [{ path, serialNumber: attribute(usb, "serial"), description, usbId }];
  }
  return [{ path }];
}

/** macOS puts an adapter's serial number into the name of its port. */
function macPorts(root: string): PortInfo[] {
  return namesIn(join(root, "dev")).filter((name) => name.startsWith("cu.")).map((name) => ({
    path: join(root, "dev", name),
    serialNumber: /^cu\.usb(?:serial-|modem)(.+)/.exec(name)?.[1],
    description: name.slice(3),
  }));
}

export function findUsbPort(wanted: string, ports: PortInfo[]): string {
  const found = matchPorts(ports, wanted);
  if (found.length === 1) return found[0].path;
  throw new DeviceError(
    found.length === 0
      ? `Cannot find usb:${wanted}: no port has that serial number or description. ${describePorts(ports)}`
      : `Cannot choose usb:${wanted}: ${found.length} ports match. Name one. ${describePorts(found)}`,
  );
}

export function describePorts(ports: PortInfo[]): string {
  if (ports.length === 0) return "No serial port is attached.";
  const names = ports.map(({ path, serialNumber }) => serialNumber ? `${path} (usb:${serialNumber})` : path);
  return `The ports are: ${names.join(", ")}.`;
}
