/** What a child process is started with, as its one argument. */
export interface ChildOptions {
  socket: string;
  skew: number;
  /** The file that holds its trays, if the parent could make one. */
  trays?: string;
  /** Whether it must give up FFI before the actor's code is loaded. */
  revokesFfi: boolean;
  /** The ports that the main thread is to hold for an actor that has no FFI. */
  serial: string[];
}
